// Loads installed packages and built-in modules. Node evaluates them, once per process.

import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { requireUnmocked, watchModuleSources } from '../../../src/platform/node-internals.js';
import { safeGet } from '../../../src/values/kinds.js';
import { type Coroutine, wait } from '../../../src/values/maybe-promise.js';
import { FreshPackages } from './fresh-packages.js';
import { withViteHint } from './link-errors.js';
import type { Loader } from './loader.js';
import { type Exports, mirror, replaceable, wrapCommonJs } from './namespaces.js';
import type { Target } from './targets.js';

/** Matches an `import()` with a computed specifier, with which a package may load any project file. */
const COMPUTED_IMPORT = /(?<![.\w$])import\((?!\s*(?:\/\*.*?\*\/\s*)*(?:'[^']*'|"[^"]*")\s*[,)])(?!\))/;
/** The codes of errors that Node throws, before running any of a package, when only a bundler could load it. */
const NEEDS_BUNDLER =
  /^ERR_(MODULE_NOT_FOUND|UNSUPPORTED_(DIR_IMPORT|NODE_MODULES_TYPE_STRIPPING)|UNKNOWN_FILE_EXTENSION|IMPORT_(ASSERTION_TYPE|ATTRIBUTE)_MISSING)$/;

export function needsBundler(thrown: unknown): boolean {
  return NEEDS_BUNDLER.test(String(safeGet(thrown, 'code')));
}

export class Packages {
  readonly fresh = new FreshPackages();
  /** The file with which the project has entered the packages that are loading. */
  entry: string | undefined;
  private isSelfContained = false;
  private depth = 0;
  private lastingDepth = 0;

  /** @param openBridge Lets Node's own `import()` reach the project's modules. */
  constructor(
    private readonly loader: Loader,
    private readonly openBridge: () => void,
  ) {}

  get isLoading(): boolean {
    return this.depth > 0;
  }

  /** Marks the start of a package's load. Returns a function to call when it has loaded or failed. */
  begin(file: string, isFresh = false): () => void {
    if (this.depth++ === 0) this.entry = file;
    // A package that stays must say so even inside a fresh one, since what it changes has to stay too.
    const isOutermost = isFresh ? this.depth === 1 : this.lastingDepth++ === 0;
    const ends = isOutermost
      ? this.loader.plugins.with('packageLoading').map((plugin) => plugin.packageLoading(file, isFresh))
      : [];
    return () => {
      if (!isFresh) this.lastingDepth--;
      if (--this.depth === 0) this.entry = undefined;
      for (const end of ends) end?.();
    };
  }

  loaded(id: string, exports: unknown): void {
    for (const plugin of this.loader.plugins.with('packageLoaded')) plugin.packageLoaded(id, exports);
  }

  /** Requires one of the runner's packages. It imports none of the project's files, so the bridge can stay closed. */
  requireSelfContained(id: string): unknown {
    this.isSelfContained = true;
    try {
      return createRequire(import.meta.url)(id);
    } finally {
      this.isSelfContained = false;
    }
  }

  noteSource(text: string): void {
    if (!this.isSelfContained && text.includes('import(') && COMPUTED_IMPORT.test(text)) this.openBridge();
  }

  /** Loads a package into the namespace. Waits only for an ES module, and never if `sync` is set. */
  *load({ id, file, query }: Target, namespace: Exports, sync: boolean, unwrapsDefault: boolean): Coroutine<void> {
    const isCommonJs = file
      ? !query &&
        /\.(c?js|node)$/.test(file) &&
        (file.endsWith('.node') || this.loader.compiler.formats.of(file) === 'commonjs')
      : id.startsWith('node:');
    const exports =
      isCommonJs || sync
        ? requireUnmocked(file ?? id)
        : (yield* wait(this.import(file ? pathToFileURL(file).href + query : id))).exports;
    this.loaded(id, exports);
    if (types.isModuleNamespaceObject(exports)) mirror(namespace, replaceable(exports) as object);
    else wrapCommonJs(namespace, exports, unwrapsDefault);
  }

  /** The exports are wrapped in an object, because a module may export `then`. */
  private async import(url: string): Promise<{ exports: unknown }> {
    const end = this.begin(url);
    // Stays undefined if Node reveals no source, in which case any module may have a computed import.
    let needsBridge: boolean | undefined;
    const check = (source: string | Buffer): void => {
      needsBridge ||= source.includes('import(') && COMPUTED_IMPORT.test(String(source));
    };
    const stopWatching = this.lastingDepth === 1 ? watchModuleSources(check) : undefined;
    try {
      return { exports: await import(url) };
    } catch (thrown) {
      throw withViteHint(thrown);
    } finally {
      stopWatching?.();
      end();
      if (stopWatching && needsBridge !== false) this.openBridge();
    }
  }
}
