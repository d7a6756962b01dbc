// Every use of Node's private API. test/src/platform/node-internals.test.js checks each assumption on each supported Node.

import Module from 'node:module';
import { dirname } from 'node:path';
import { noteBuiltIn, withMocks, withRealFiles } from './real-built-ins.js';

/** A CommonJS module, with the members that Node's types leave out. */
export interface CjsModule {
  filename: string;
  exports: unknown;
  parent?: CjsModule | null;
  children: CjsModule[];
  require(specifier: string): unknown;
}

type Parent = CjsModule | null | undefined;
type Compile = (this: CjsModule, code: string, file: string, format?: string) => unknown;
export type ExtensionHandler = (module: CjsModule, file: string) => void;

interface Internals {
  _cache: Record<string, CjsModule | undefined>;
  _extensions: Record<string, ExtensionHandler>;
  _resolveFilename(request: string, parent: Parent, isMain?: boolean, options?: { paths?: string[] }): string;
  _load(request: string, parent: Parent, ...rest: unknown[]): unknown;
  _nodeModulePaths(folder: string): string[];
  runMain(entry?: string): void;
  prototype: { _compile: Compile };
}

const internals = Module as unknown as Internals;
const processInternals = process as unknown as {
  _getActiveHandles?(): unknown[];
  _debugProcess(pid: number): void;
  moduleLoadList: string[];
};

const { _load: loadUnhooked } = internals;

export const requireCache: Internals['_cache'] = internals._cache;
export const extensionHandlers: Internals['_extensions'] = internals._extensions;

/** Makes a module object for a file, outside the cache. */
export function createModule(filename: string): CjsModule {
  return withRealFiles(() => {
    const paths = internals._nodeModulePaths(dirname(filename));
    return Object.assign(new Module(filename) as unknown as CjsModule, { filename, paths });
  });
}

/** Runs CommonJS code as the body of the module, and returns what its top level returns. */
export function runCommonJs(module: CjsModule, code: string, file: string): unknown {
  return (module as CjsModule & Internals['prototype'])._compile(code, file, 'commonjs');
}

/** `require` with no parent module, so that no mock applies and no module lists the result among its children. */
export function requireUnmocked(id: string, isMain = false): unknown {
  return internals._load(id, null, isMain);
}

/** Like `requireUnmocked`, but the module gets this parent. */
export function requireUnmockedFrom(id: string, parent: CjsModule): unknown {
  return loadUnhooked(id, parent);
}

/** `require.resolve`, as seen from a module. */
export function resolveFilename(request: string, parent: CjsModule): string {
  return internals._resolveFilename(request, parent);
}

/** In each hook, `next` does what Node would have done. */
export interface RequireHooks {
  /** @param hasPaths The caller of `require.resolve` has named the folders to search. */
  resolve(request: string, importer: string | undefined, next: (request: string) => string, hasPaths: boolean): string;
  load(request: string, parent: CjsModule, next: (request: string) => unknown): unknown;
  beforeCompile(code: string, file: string): void;
}

export function installRequireHooks(hooks: RequireHooks): void {
  const { _resolveFilename: resolve, _load: load, prototype } = internals;
  const { _compile: compile } = prototype;
  internals._resolveFilename = function (request, parent, isMain, options) {
    const next = (other: string): string => resolve.call(this, other, parent, isMain, options);
    return withRealFiles(() => hooks.resolve(request, parent?.filename, next, options?.paths !== undefined));
  };
  internals._load = function (request, parent, ...rest) {
    noteBuiltIn(request);
    const next = (other: string): unknown => withRealFiles(() => load.call(this, other, parent, ...rest));
    return parent?.filename ? hooks.load(request, parent, next) : next(request);
  };
  prototype._compile = function (code, file, ...rest) {
    hooks.beforeCompile(code, file);
    return withMocks(() => compile.call(this, code, file, ...rest));
  };
}

/** Calls the listener before each `require`, whoever makes it. */
export function watchRequires(listener: (request: string, importer: string | undefined) => void): void {
  const { _load: load } = internals;
  internals._load = function (request, parent, ...rest) {
    listener(request, parent?.filename);
    return load.call(this, request, parent, ...rest);
  };
}

const publicBuiltIns: string[] = [];
let listedModules = 0;

/** The public built-in modules that have been loaded so far, by anyone, without the `node:` prefix. */
export function loadedBuiltIns(): readonly string[] {
  for (const list = processInternals.moduleLoadList; listedModules < list.length; listedModules++) {
    const name = /^NativeModule (?!internal\/|_)(.*)/.exec(list[listedModules] as string)?.[1];
    if (name) publicBuiltIns.push(name);
  }
  return publicBuiltIns;
}

/** Lets a preloaded module decide how the main file of the process or thread runs. */
export function hookMain(hook: (entry: string | undefined, next: (entry?: string) => void) => void): void {
  const { runMain } = internals;
  internals.runMain = (entry = process.argv[1]) => hook(entry, runMain);
}

/** Shows the source of each ES module that Node loads, until the returned function is called. Newer Nodes show none. */
export function watchModuleSources(listener: (source: string | Buffer) => void): () => void {
  const { promises } = process.getBuiltinModule('node:fs');
  const { readFile } = promises;
  const watching = (async (...args: Parameters<typeof readFile>) => {
    const content = await readFile(...args);
    listener(content);
    return content;
  }) as typeof readFile;
  promises.readFile = watching;
  return () => {
    if (promises.readFile === watching) promises.readFile = readFile;
  };
}

/** The servers, sockets and child processes that keep this process alive. */
export function activeHandles(): unknown[] {
  return processInternals._getActiveHandles?.() ?? [];
}

/** Makes another Node process open its debugger port, even while its main thread is blocked. */
export function startDebugger(pid: number): void {
  processInternals._debugProcess(pid);
}

/** Whether a timer has been cleared, or has fired for the last time. */
export function isTimerDone(timer: NodeJS.Timeout): boolean {
  return Reflect.get(timer, '_destroyed') === true;
}
