// What the compiler makes of a file, and the loader runs.

import { createHash } from 'node:crypto';
import type { Format } from '../resolver/format.js';
import type { Shift } from './edits.js';

/** The name under which compiled code knows its link to the loader. */
export const LINK = '__module';

export interface Import {
  readonly specifier: string;
  /** What the module must export. */
  readonly names: string[];
  /** `export * from`. */
  readonly isStar?: boolean;
}

export interface Export {
  readonly name: string;
  /** Its value is settled once the module has run. */
  readonly isConstant?: boolean;
  /** It hands on this name of the import with this index, which in TypeScript may be only a type. */
  readonly from?: [index: number, name: string];
}

/** Globals that Node makes at first sight, at the cost of loading its HTTP client, its streams or its cryptography. */
export const LAZY_GLOBAL =
  /(?:Request|Response|Headers|FormData|WebSocket|EventSource|(?:Message|Close)Event|Message(?:Channel|Port)|BroadcastChannel|Blob|File|(?:Subtle)?Crypto(?:Key)?|Performance\w*|Navigator|Storage|Text(?:En|De)coder|Abort(?:Controller|Signal)|\w+Stream(?:Default|BYOB)?(?:Reader|Writer|Controller|Request)?|\w+QueuingStrategy)/;

/** Words that call for work which most files can be spared. */
const KEYWORDS = new RegExp(`\\b(?:abstract|extends|await|${LAZY_GLOBAL.source})\\b`, 'g');

export function keywordsIn(source: string): string[] {
  return [...new Set(source.match(KEYWORDS))];
}

/** What is known of a module without running it. */
export interface ModuleInfo {
  /** It may differ from what the file's place says: top-level await makes an ES module of any file. */
  readonly format: Format;
  /** Plain CommonJS, which Node runs as it is. All else is the text of a function. */
  readonly isScript?: boolean;
  readonly hasModuleSyntax?: boolean;
  readonly isAsync?: boolean;
  /** Those of `NOTED_WORDS` that its source has. */
  readonly keywords?: string[];
  readonly imports: Import[];
  readonly exports: Export[];
}

/** The way from compiled code back to the source. */
export interface SourceMapChain {
  /** esbuild's source map, if esbuild had a part. */
  readonly map?: string;
  /** The edits that were made before esbuild, and after it. */
  readonly before: Shift[];
  readonly after: Shift[];
}

export interface Compiled {
  readonly info: ModuleInfo;
  readonly code: string;
  /** Other files that decided the code, with their digests. */
  readonly dependencies: [file: string, digest: string][];
  sourceMapChain(): SourceMapChain;
  /** What the loader has had the cache keep with it: V8's bytecode. */
  readonly bytecode?: Buffer;
  storeBytecode?(data: Uint8Array): void;
}

export function digestOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha1');
  for (const part of parts) hash.update(part);
  return hash.digest('hex');
}

/** Stands last in each module, for `expose`: nobody knows by then which modules a later test will ask about. */
export const BINDING_READER = 'function () { return eval(arguments[0]); }';

/** Before a specifier: the module may have nothing but types, and then stands for an empty one. */
export const OPTIONAL = 'decotest-optional:';
