// The compiler's output, which the loader runs.

import type { Format } from '../resolver/format.js';
import type { Shift } from './edits.js';

/** The variable through which compiled code calls the loader. It holds a `Link`. */
export const LINK = '__module';

export const COMMONJS_SCOPE = ['exports', 'require', 'module', '__filename', '__dirname'];

/** The global through which probed code gets its marks, and the prefix of the variable that holds them. */
export const PROBES = '__decotestRan';

/** What `--incremental` knows of a module's code. */
export interface Probes {
  /** The digest of the source, or '' if the code depends on more than that and the config. */
  readonly source: string;
  /** The digests of the top level and of each function, without comments and types. */
  readonly digests: readonly string[];
  /** Names the marks that the functions set. Without it, the one digest is that of the whole module. */
  readonly id?: string;
}

export interface Import {
  readonly specifier: string;
  /** The names that the imported module must export. */
  readonly names: string[];
  /** `export * from`. */
  readonly isStar?: boolean;
}

export interface Export {
  readonly name: string;
  /** The name of the variable, if it differs. */
  readonly local?: string;
  /** The value does not change after the module has run. */
  readonly isConstant?: boolean;
  /** For a re-export: the index of the import and the name in it. In TypeScript that name may be only a type. */
  readonly from?: [index: number, name: string];
}

/** Globals that Node creates on first access, at the cost of loading its HTTP client, streams or crypto. */
export const LAZY_GLOBAL =
  /(?:Request|Response|Headers|FormData|WebSocket|EventSource|(?:Message|Close|Error)Event|QuotaExceededError|Message(?:Channel|Port)|BroadcastChannel|Blob|File|(?:Subtle)?Crypto(?:Key)?|Performance\w*|Navigator|Storage|Text(?:En|De)coder|Abort(?:Controller|Signal)|\w+Stream(?:Default|BYOB)?(?:Reader|Writer|Controller|Request)?|\w+QueuingStrategy)/;

/** Words that trigger extra work, which is skipped for files that lack them. */
const KEYWORD = new RegExp(`^(?:abstract|extends|await|fetch|${LAZY_GLOBAL.source})$`);
const CANDIDATES = /\b(?:abstract|extends|await|fetch|[A-Z]\w{3,})\b/g;

export function keywordsIn(source: string): string[] {
  return [...new Set(source.match(CANDIDATES))].filter((word) => KEYWORD.test(word));
}

/** What is known of a module without running it. */
export interface ModuleInfo {
  /** The format that `formatOf` has decided on, which may differ from what the extension and package.json say. */
  readonly format: Format;
  /** Plain CommonJS, which Node runs as is. Any other module is compiled to a function expression. */
  readonly isScript?: boolean;
  readonly hasModuleSyntax?: boolean;
  /** CommonJS that no compiler would change, so that its `import()` behaves as in an ES module. */
  readonly keepsDynamicImports?: boolean;
  /** The code may have an `import()` inside `eval` or `Function`, which only Node can execute. */
  readonly hasEvalImport?: boolean;
  readonly isAsync?: boolean;
  /** The words in the source that match `KEYWORD`. */
  readonly keywords?: string[];
  readonly probes?: Probes;
  readonly imports: Import[];
  readonly exports: Export[];
}

/** The steps that map compiled code back to the source. */
export interface SourceMapChain {
  /** esbuild's source map, if esbuild compiled the file. */
  readonly map?: string;
  /** The edits that were made before esbuild, and after it. */
  readonly before: Shift[];
  readonly after: Shift[];
  /** The edits that added probes, last of all. */
  readonly probes?: Shift[];
}

/** The digest of a file, the file with the types of an import, or a folder's declaration files that mention a name. */
export type Lookup =
  | [kind: 'content', file: string]
  | [kind: 'import', importer: string, specifier: string]
  | [kind: 'global', folder: string, name: string];

/** Something besides its source that the compiled code depends on. */
export type Dependency = [lookup: Lookup, answer: string];

export interface Compiled {
  readonly info: ModuleInfo;
  readonly code: string;
  readonly dependencies: Dependency[];
  sourceMapChain(): SourceMapChain;
  /** V8's bytecode, if the loader has stored it in the cache. */
  readonly bytecode?: Buffer;
  storeBytecode?(data: Uint8Array): void;
}

/** Lets `expose` read top-level bindings. Every project module ends with it, because a later test may ask about any module. */
export const BINDING_READER = 'function () { return eval(arguments[0]); }';

/** A specifier prefix for a module that may have only types. If it cannot be found, it is treated as empty. */
export const OPTIONAL = 'decotest-optional:';

/** Whether the code is the source as it stands. */
export function isVerbatim({ isScript, probes }: ModuleInfo): boolean {
  return Boolean(isScript) && !probes?.id;
}
