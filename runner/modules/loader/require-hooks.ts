// Teaches `require` TypeScript, assets and mocks, by the entry points that every such tool uses. CommonJS stays in
// Node's own cache, so a package that requires a file of the project's gets the same instance.

import Module, { createRequire, isBuiltin } from 'node:module';
import { extname, isAbsolute } from 'node:path';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency } from '../../../src/source/location.js';
import { toPath } from '../../../src/source/stack.js';
import { safeGet } from '../../../src/values/kinds.js';
import { isHandled, needsCompiler } from '../resolver/format.js';
import { isPath } from '../resolver/resolve.js';
import { assetValue, isAsset } from './assets.js';
import type { NodeModule } from './executables.js';
import type { Loader } from './loader.js';
import type { Packages } from './packages.js';
import { needsBundler } from './packages.js';
import type { Registry } from './registry.js';
import type { Targets } from './targets.js';
import { keyOfImport, virtualTarget } from './targets.js';

type Handler = (module: NodeModule, file: string) => void;

interface Internals {
  _extensions: Record<string, Handler>;
  _resolveFilename(
    request: string,
    parent: NodeModule | null | undefined,
    isMain?: boolean,
    options?: { paths?: string[] },
  ): string;
  _load(request: string, parent: NodeModule | null | undefined, ...rest: unknown[]): unknown;
  prototype: NodeModule;
}

export interface RequireHost {
  readonly loader: Loader;
  readonly registry: Registry;
  readonly packages: Packages;
  readonly targets: Targets;
  progress(): void;
  /** Evaluates a file of either format into `module.exports`. */
  evaluateRequired(module: NodeModule, file: string): void;
}

const internals = Module as unknown as Internals;

export function hookRequire(host: RequireHost): void {
  hookResolving(host);
  hookLoading(host);
  hookEvaluating(host);
}

function isInstalledScript(file: string): boolean {
  return isDependency(file) && !needsCompiler(file);
}

function hookResolving({ loader: { resolver } }: RequireHost): void {
  const { _resolveFilename: nodeResolve } = internals;
  internals._resolveFilename = function (given, parent, isMain, options): string {
    const importer = parent?.filename;
    const request = importer ? resolver.unalias(toPath(given), importer) : toPath(given);
    const viaNode = (request: string): string => nodeResolve.call(this, request, parent, isMain, options);
    if (!importer || isBuiltin(request)) return viaNode(request);
    const found = options?.paths || isInstalledScript(importer) ? undefined : resolver.find(toPath(given), importer);
    if (found) return found;
    try {
      return viaNode(request);
    } catch (error) {
      const recovered = resolver.recover(error);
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

function hookLoading({ registry, packages }: RequireHost): void {
  const { _load: nodeLoad } = internals;
  internals._load = function (request, parent, ...rest): unknown {
    if (!parent?.filename) return nodeLoad.call(this, request, parent, ...rest);
    const [path = '', query = ''] = request.split(/(?=\?)/);
    if (isAsset(path, query) && (query || !internals._extensions[extname(path)])) {
      const file = internals._resolveFilename(path, parent);
      if (isAsset(file, query) && !registry.replacements.has(file)) return assetValue(file, query);
    }
    const isProjects = !isDependency(parent.filename) && !isOwnFile(parent.filename);
    if (!isProjects) return nodeLoad.call(this, request, parent, ...rest);
    const id = idOfRequired(request, parent);
    const replacement = registry.replacements.get(id ?? virtualTarget(request, parent.filename).id);
    if (replacement) return replacement('require');
    if (id && isAbsolute(id)) registry.noteImport(parent.filename, id);
    const exports = nodeLoad.call(this, id ?? request, parent, ...rest);
    if (id?.startsWith('node:')) packages.noteBuiltIn(id, exports);
    else if (packages.onExports && id && isDependency(id)) packages.onExports(exports);
    return exports;
  };
}

const requiredIds = new Map<string, string>();

/** Undefined if it cannot be found, which is left for Node to say. */
export function idOfRequired(request: string, parent: Pick<NodeModule, 'filename'>): string | undefined {
  const key = keyOfImport(request, parent.filename);
  try {
    if (!requiredIds.has(key)) {
      const found =
        'paths' in parent
          ? internals._resolveFilename(request, parent as unknown as NodeModule)
          : createRequire(parent.filename).resolve(request);
      requiredIds.set(key, isBuiltin(found) ? `node:${found.replace('node:', '')}` : found);
    }
    return requiredIds.get(key);
  } catch {
    return undefined;
  }
}

function hookEvaluating(host: RequireHost): void {
  const { _extensions: handlers, prototype } = internals;
  const { registry, packages, targets } = host;
  const { '.js': nodeScript, '.json': nodeJson } = handlers as Record<'.js' | '.json', Handler>;
  const { _compile: nodeCompile } = prototype;
  prototype._compile = function (code, file, ...rest): unknown {
    if (isDependency(file) && !isOwnFile(file)) packages.noteSource(code);
    return nodeCompile.call(this, code, file, ...rest);
  };
  const load: Handler = (module, file) => {
    host.progress();
    if (isHandled(file)) return host.evaluateRequired(module, file);
    const end = packages.begin();
    try {
      nodeScript(module, file);
    } catch (error) {
      // An ES module that only a bundler's rules resolve has failed before any of it ran.
      if (
        !needsBundler(error) ||
        !isDependency(file) ||
        (host.loader.compiler.formats.of(file) !== 'module' && !String(safeGet(error, 'message')).endsWith(file))
      )
        throw error;
      targets.inline(file);
      host.evaluateRequired(module, file);
    } finally {
      end();
    }
  };
  handlers['.json'] = (module, file) => {
    nodeJson(module, file);
    registry.noteCommonJs(module);
  };
  for (const extension of ['.js', '.ts', '.tsx', '.jsx']) handlers[extension] = load;
  // Not enumerable, so that an extensionless `require` does not try them.
  for (const extension of ['.cts', '.mts', '.cjs', '.mjs'])
    Object.defineProperty(handlers, extension, { value: load, writable: true, configurable: true, enumerable: false });
}
