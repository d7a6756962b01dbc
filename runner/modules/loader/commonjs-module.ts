// A project file compiled to CommonJS. Its exports behave like those of tsc's output.

import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { once } from '../../../src/platform/lazy.js';
import type { CjsModule } from '../../../src/platform/node-internals.js';
import { isObject, safeGet } from '../../../src/values/kinds.js';
import { type Import, OPTIONAL } from '../compiler/compiled.js';
import type { Executable } from './executables.js';
import { Link, type LinkHost } from './link.js';
import { unresolved } from './link-errors.js';
import { defineLive, type Exports, forward, markReplaceable, replaceable, withDefault } from './namespaces.js';

export class CommonJsModule extends Link {
  readonly exports: Exports;

  constructor(
    host: LinkHost,
    executable: Executable,
    private readonly module: CjsModule,
    private readonly lacksInterop: boolean,
  ) {
    super(host, executable);
    this.exports = module.exports as Exports;
  }

  /** `captureCallers` looks for this method's name to find where a module's own stack frames end. */
  resumeModule(): void {
    const { module, executable, exports } = this;
    executable.make(...commonJsScope(module)).call(exports, this);
    this.settle(exports, true);
  }

  define(getters: (() => unknown)[]): void {
    const { exports } = this;
    const { info } = this.executable;
    if (info.exports.length === 0 && !info.imports.some(({ isStar }) => isStar)) return;
    Object.defineProperty(exports, '__esModule', { value: true });
    markReplaceable(exports);
    for (const [index, { name }] of info.exports.entries()) {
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
    return exports;
  }

  withDefault(exports: unknown): unknown {
    return withDefault(exports);
  }

  namespaceOf(exports: unknown): unknown {
    return this.lacksInterop ? exports : withDefault(exports);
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
