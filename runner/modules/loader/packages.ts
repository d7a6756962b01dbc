// Installed packages and Node's own modules, which Node evaluates, once for each process.

import Module, { isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { isObject, safeGet } from '../../../src/values/kinds.js';
import type { Coroutine } from '../../../src/values/maybe-promise.js';
import { wait } from '../../../src/values/maybe-promise.js';
import type { Formats } from '../resolver/format.js';
import type { Exports } from './namespaces.js';
import { mirror, replaceable, wrapCommonJs } from './namespaces.js';
import type { Target } from './targets.js';

/** With a specifier that is computed, a package may load any of the project's files. */
const COMPUTED_IMPORT = /(?<![.\w$])import\((?!\s*(?:\/\*.*?\*\/\s*)*(?:'[^']*'|"[^"]*")\s*[,)])(?!\))/;
/** How Node says, before it has run any of a package, that only a bundler's rules can load it. */
const NEEDS_BUNDLER =
  /^ERR_(MODULE_NOT_FOUND|UNSUPPORTED_(DIR_IMPORT|NODE_MODULES_TYPE_STRIPPING)|UNKNOWN_FILE_EXTENSION|IMPORT_(ASSERTION_TYPE|ATTRIBUTE)_MISSING)$/;

export function needsBundler(thrown: unknown): boolean {
  return NEEDS_BUNDLER.test(String(safeGet(thrown, 'code')));
}

export class Packages {
  /** Told when a package begins to load, but not of those that it loads; gives what to call when it has. */
  readonly watchers = new Set<() => () => void>();
  /** Told of each of Node's own modules that the project loads. */
  onBuiltIn: ((name: string, exports: object) => void) | undefined;
  /** Told of what each package that the project loads has given it. */
  onExports: ((exports: unknown) => void) | undefined;
  /** While set, what loads is known to import none of the project's files, whatever its text suggests. */
  isSelfContained = false;
  private depth = 0;
  private ends: (() => void)[] = [];

  /** @param openBridge Lets Node's own `import()` reach the project's modules. */
  constructor(
    private readonly formats: Formats,
    private readonly openBridge: () => void,
  ) {}

  get isLoading(): boolean {
    return this.depth > 0;
  }

  /** Gives what to call when the package has loaded, or has failed to. */
  begin(): () => void {
    if (this.depth++ === 0) this.ends = Array.from(this.watchers, (begin) => begin());
    return () => {
      if (--this.depth === 0) for (const end of this.ends.splice(0)) end();
    };
  }

  noteBuiltIn(id: string, exports: unknown): void {
    // The loader itself changes `Module`.
    if (id !== 'node:module' && isObject(exports)) this.onBuiltIn?.(id.replace('node:', ''), exports);
    if (id === 'node:fs') this.noteBuiltIn('fs.promises', safeGet(exports, 'promises'));
  }

  noteSource(text: string): void {
    if (!this.isSelfContained && text.includes('import(') && COMPUTED_IMPORT.test(text)) this.openBridge();
  }

  /** Fills the namespace. Only an ES module makes it wait, and not even that if it `mustNotWait`. */
  *load({ id, file, query }: Target, namespace: Exports, sync: boolean, unwrapsDefault: boolean): Coroutine<void> {
    const isCommonJs = file
      ? !query && /\.(c?js|node)$/.test(file) && (file.endsWith('.node') || this.formats.of(file) === 'commonjs')
      : id.startsWith('node:');
    const exports =
      isCommonJs || sync
        ? requireUnmocked(file ?? id)
        : (yield* wait(this.import(file ? pathToFileURL(file).href + query : id))).exports;
    if (isBuiltin(id)) this.noteBuiltIn(id, exports);
    else this.onExports?.(exports);
    if (types.isModuleNamespaceObject(exports)) mirror(namespace, replaceable(exports) as object);
    else wrapCommonJs(namespace, exports, unwrapsDefault);
  }

  /** The exports come in a box, because a module may export a `then`. */
  private async import(url: string): Promise<{ exports: unknown }> {
    const end = this.begin();
    const { promises } = process.getBuiltinModule('node:fs');
    const { readFile } = promises;
    let [hasSeenSource, isComputed] = [false, false];
    // Older versions of Node read each ES module through this. Where none is seen, any may have a computed import.
    const watching = (async (...args: Parameters<typeof readFile>) => {
      const content = await readFile(...args);
      hasSeenSource = true;
      isComputed ||= content.includes('import(') && COMPUTED_IMPORT.test(String(content));
      return content;
    }) as typeof readFile;
    const isOutermost = this.depth === 1;
    if (isOutermost) promises.readFile = watching;
    try {
      return { exports: await import(url) };
    } finally {
      if (promises.readFile === watching) promises.readFile = readFile;
      end();
      if (isOutermost && (isComputed || !hasSeenSource)) this.openBridge();
    }
  }
}

/** With no parent, so that no replacement applies and nothing keeps a list of what was loaded. */
export function requireUnmocked(id: string): unknown {
  return (Module as unknown as { _load(id: string, parent: null): unknown })._load(id, null);
}
