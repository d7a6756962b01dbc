import Module, { createRequire, isBuiltin } from 'node:module';
import { isDependency, relativePath } from '../../src/source/location.js';
import { toPath } from '../../src/source/stack.js';
import { safeGet } from '../../src/values/kinds.js';
import { HELPER_PACKAGE } from './decorator-metadata.js';
import { isHandled } from './format.js';
import type { Loader } from './loader.js';
import { isPath } from './resolve.js';

interface CommonModule {
  filename?: string | null;
  _compile(code: string, file: string, format?: string): void;
}

type Handler = (module: CommonModule, file: string) => void;
type Resolve = (
  request: string,
  parent: CommonModule | undefined,
  isMain?: boolean,
  options?: { paths?: string[] },
) => string;

/** Teaches `require` TypeScript, by the two entry points that every such tool uses. */
export function hookRequire(loader: Loader): void {
  const internals = Module as unknown as { _extensions: Record<string, Handler>; _resolveFilename: Resolve };
  const { _extensions: handlers, _resolveFilename: nodeResolve } = internals;
  const nodeLoad = handlers['.js'] as Handler;

  const compileAndRun: Handler = (module, file) => {
    const { code, format } = loader.load(file, 'commonjs');
    if (format === 'module') {
      const message = `${relativePath(file)} uses top-level await, so CommonJS code cannot load it; set "type": "module" in package.json, or use import()`;
      throw Object.assign(new Error(message), { code: 'ERR_REQUIRE_ASYNC_MODULE' });
    }
    module._compile(code, file, 'commonjs');
  };
  const load: Handler = (module, file) => {
    loader.onProgress?.();
    if (isHandled(file)) return compileAndRun(module, file);
    try {
      nodeLoad(module, file);
    } catch (error) {
      // An installed ES module that only a bundler's rules resolve has failed before any of it ran.
      const unlinked = /^ERR_(MODULE_NOT_FOUND|UNSUPPORTED_DIR_IMPORT)$/.test(String(safeGet(error, 'code')));
      if (!unlinked || !isDependency(file) || !String(safeGet(error, 'message')).endsWith(file)) throw error;
      compileAndRun(module, file);
    }
  };
  for (const extension of ['.js', '.ts', '.tsx', '.jsx']) handlers[extension] = load;
  // Not enumerable, so that an extensionless `require` does not try them.
  for (const extension of ['.cts', '.mts', '.cjs', '.mjs']) {
    Object.defineProperty(handlers, extension, { value: load, writable: true, configurable: true, enumerable: false });
  }

  internals._resolveFilename = function (this: unknown, given, parent, isMain, options): string {
    const request = toPath(given);
    const importer = parent?.filename;
    const viaNode = (request: string): string => nodeResolve.call(this, request, parent, isMain, options);
    if (!importer || isBuiltin(request)) return viaNode(request);
    if (request.startsWith(HELPER_PACKAGE) && !isDependency(importer) && isHandled(importer))
      return createRequire(import.meta.url).resolve(request);
    const found = options?.paths ? undefined : loader.resolver.find(request, importer);
    if (found) return found;
    try {
      return viaNode(request);
    } catch (error) {
      const recovered = loader.resolver.recover(error);
      if (recovered) return recovered;
      if (isPath(request) || !/\.[cm]?js$/.test(request)) throw error;
      try {
        return viaNode(request.replace(/js$/, 'ts'));
      } catch {
        throw error;
      }
    }
  };
}
