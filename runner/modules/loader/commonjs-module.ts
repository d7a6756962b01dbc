// A project file compiled to CommonJS. Its exports behave like those of tsc's output.

import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { once } from '../../../src/platform/lazy.js';
import type { CjsModule } from '../../../src/platform/node-internals.js';
import { isObject, safeGet } from '../../../src/values/kinds.js';
import { type Import, OPTIONAL } from '../compiler/compiled.js';
import { needsCompiler } from '../resolver/format.js';
import type { Tsconfig } from '../resolver/tsconfig.js';
import type { Executable } from './executables.js';
import { Link, type LinkHost } from './link.js';
import { unresolved } from './link-errors.js';
import {
  defineLive,
  type Exports,
  forward,
  isTranspiled,
  markCompiled,
  replaceable,
  withDefault,
} from './namespaces.js';

/** The codes of the errors with which `require` refuses a module that `import()` may load, such as a URL. */
const NEEDS_IMPORT =
  /^(MODULE_NOT_FOUND|ERR_PACKAGE_(PATH_NOT_EXPORTED|IMPORT_NOT_DEFINED)|ERR_REQUIRE_(ASYNC_MODULE|ESM))$/;

/** The exports of the modules whose top level has not finished. */
const running = new WeakSet<object>();

export class CommonJsModule extends Link {
  readonly exports: Exports;
  /** The re-exported names, each with its name in the imported module, by import index. */
  private readonly reexports = new Map<number, [name: string, original: string][]>();

  constructor(
    host: LinkHost,
    executable: Executable,
    private readonly module: CjsModule,
    private readonly tsconfig: Tsconfig,
  ) {
    super(host, executable);
    this.exports = module.exports as Exports;
  }

  /** `captureCallers` looks for this method's name to find where a module's own stack frames end. */
  resumeModule(): void {
    const { module, executable, exports } = this;
    const scope = commonJsScope(module);
    running.add(exports);
    try {
      executable.make(...scope).call(exports, this, ...scope);
    } finally {
      running.delete(exports);
    }
    this.settle(exports, true);
  }

  define(getters: (() => unknown)[]): void {
    const { exports } = this;
    const { info } = this.executable;
    if (info.exports.length === 0 && !info.imports.some(({ isStar }) => isStar)) return;
    markCompiled(exports);
    for (const [index, { name, from }] of info.exports.entries()) {
      if (from && !this.reexports.get(from[0])?.push([name, from[1]])) this.reexports.set(from[0], [[name, from[1]]]);
      const read = (): unknown => {
        try {
          return getters[index]?.();
        } catch {
          // In a cycle, what is not defined yet is undefined.
          return undefined;
        }
      };
      defineLive(exports, name, read, true);
    }
  }

  require(index: number): unknown {
    const { specifier, isStar } = this.executable.info.imports[index] as Import;
    const exports = replaceable(this.load(specifier));
    if (isStar && isObject(exports)) forward(this.exports, exports, 'default', true);
    else if (isObject(exports) && needsCompiler(this.executable.file)) this.hideTypes(index, exports as Exports);
    return exports;
  }

  override async import(specifier: unknown): Promise<Exports> {
    const { file, info } = this.executable;
    const { requiresDynamicImports, lacksInterop, hasOldDefaults, allowJs } = this.tsconfig;
    if (!requiresDynamicImports || !(needsCompiler(file) || allowJs))
      return this.host.import(String(specifier), file, info.keepsDynamicImports ? 'module' : 'commonjs');
    // As in tsc's output, the module is required only after the calling code has continued.
    await undefined;
    try {
      const exports = replaceable(this.module.require(String(specifier)));
      return (lacksInterop && hasOldDefaults ? exports : withDefault(exports)) as Exports;
    } catch (thrown) {
      if (!NEEDS_IMPORT.test(String(safeGet(thrown, 'code'))) || located.has(thrown as object)) throw thrown;
      return super.import(specifier);
    }
  }

  withDefault(exports: unknown): unknown {
    return withDefault(exports);
  }

  namespaceOf(exports: unknown): unknown {
    return this.tsconfig.lacksInterop ? exports : withDefault(exports);
  }

  /** tsc drops a re-exported type. The property is only hidden here, in case plain JavaScript adds the name later. */
  private hideTypes(index: number, source: Exports): void {
    const { file, info } = this.executable;
    for (const [name, original] of this.reexports.get(index) ?? []) {
      const isDefault = original === 'default' && !isTranspiled(source);
      if (isDefault || Object.prototype.propertyIsEnumerable.call(source, original) || source[original] !== undefined)
        continue;
      // In a cycle, the name may yet arrive through an `export *`.
      if (!running.has(source) || this.host.isType((info.imports[index] as Import).specifier, file, original))
        Object.defineProperty(this.exports, name, { enumerable: false });
    }
  }

  private load(specifier: string): unknown {
    try {
      return this.module.require(specifier.replace(OPTIONAL, ''));
    } catch (thrown) {
      const isThisOne =
        /^(MODULE_NOT_FOUND|ERR_PACKAGE_PATH_NOT_EXPORTED)$/.test(String(safeGet(thrown, 'code'))) &&
        !located.has(thrown as object);
      if (!isThisOne) throw thrown;
      if (specifier.startsWith(OPTIONAL)) return {};
      located.add(thrown as object);
      throw unresolved(thrown, this.executable.file, specifier);
    }
  }
}

/** Errors that already point at their import, so the importing modules further up rethrow them unchanged. */
const located = new WeakSet<object>();

/** Returns the values of `exports`, `require`, `module`, `__filename` and `__dirname`. */
export function commonJsScope(module: CjsModule): unknown[] {
  const { filename } = module;
  const own = once(() => createRequire(filename));
  const require = Object.defineProperties((specifier: string) => module.require(specifier), {
    resolve: { get: () => own().resolve },
    cache: { get: () => own().cache },
    extensions: { get: () => own().extensions },
    main: { get: () => process.mainModule },
  });
  return [module.exports, require, module, filename, dirname(filename)];
}
