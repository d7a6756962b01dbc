// Adds TypeScript, assets and mocks to `require`, through the hooks that such tools commonly use. CommonJS stays in
// Node's own cache, so a package that requires a project file gets the same instance.

import { createRequire, isBuiltin } from 'node:module';
import { extname, isAbsolute } from 'node:path';
import { isOwnFile } from '../../../src/platform/installation.js';
import type { CjsModule, ExtensionHandler } from '../../../src/platform/node-internals.js';
import { extensionHandlers, installRequireHooks, resolveFilename } from '../../../src/platform/node-internals.js';
import { withMocks, withRealFiles } from '../../../src/platform/real-built-ins.js';
import { isDependency } from '../../../src/source/location.js';
import { toPath } from '../../../src/source/stack.js';
import { safeGet } from '../../../src/values/kinds.js';
import { isHandled } from '../resolver/format.js';
import type { Loader } from './loader.js';
import { needsBundler, type Packages } from './packages.js';
import type { Registry } from './registry.js';
import { builtInId, keyOfImport, type Targets, virtualTarget } from './targets.js';

export interface RequireHost {
  readonly loader: Loader;
  readonly registry: Registry;
  readonly packages: Packages;
  readonly targets: Targets;
  progress(): void;
  /** Evaluates a file of either format into `module.exports`. */
  evaluateRequired(module: CjsModule, file: string): void;
}

export function hookRequire(host: RequireHost): void {
  const { loader, packages } = host;
  installRequireHooks({
    resolve(request, importer, next, hasPaths) {
      let id: string | undefined;
      try {
        id =
          importer && !hasPaths
            ? loader.resolver.resolve(toPath(request), importer, 'require', next)
            : next(toPath(request));
        return id;
      } finally {
        // `require.resolve` loads nothing, yet its answer depends on what there is.
        if (importer && !isDependency(importer) && !isOwnFile(importer))
          loader.plugins.imported(id ? { id, file: isAbsolute(id) ? id : undefined } : undefined, importer, request);
      }
    },
    load: (request, parent, next) => load(host, request, parent, next),
    beforeCompile(code, file) {
      if (isDependency(file) && !isOwnFile(file)) packages.noteSource(code);
    },
  });
  handleExtensions(host);
}

function load(host: RequireHost, request: string, parent: CjsModule, next: (request: string) => unknown): unknown {
  const { registry, packages } = host;
  const { plugins } = host.loader;
  if (packages.fresh.isRunners(parent)) {
    // A plug-in may resolve the same request differently for the tests, so this answer is not cached.
    const id = resolveRequired(request, parent);
    return id ? packages.fresh.requireForRunner(id, () => next(id)) : next(request);
  }
  const answer = plugins.first('require', request, parent);
  if (answer) return answer.exports;
  const [path = '', query = ''] = request.split(/(?=\?)/);
  const extension = extname(path);
  const file = query || (extension && !extensionHandlers[extension]) ? idOfRequired(path, parent) : undefined;
  const make = file && !registry.replacements.has(file) && plugins.first('load', file, query);
  if (make) {
    plugins.imported({ id: file + query, file }, parent.filename, path);
    return make();
  }
  const isFromPackage = isDependency(parent.filename) || isOwnFile(parent.filename);
  if (isFromPackage && !packages.fresh.isOn) return next(request);

  const id = idOfRequired(request, parent);
  plugins.imported(id ? { id, file: isAbsolute(id) ? id : undefined } : undefined, parent.filename, request);
  const replacement = registry.replacements.get(id ?? virtualTarget(request, parent.filename).id);
  if (replacement && (!isFromPackage || replacement.reachesPackages)) return replacement('require');
  if (id && isAbsolute(id)) registry.noteImport(parent.filename, id);
  const exports = next(id ?? request);
  if (id && (isBuiltin(id) || isDependency(id))) packages.loaded(id, exports);
  return exports;
}

/** Returns undefined if the module cannot be found, and leaves the error to Node. */
function resolveRequired(request: string, parent: Pick<CjsModule, 'filename'>): string | undefined {
  try {
    const found =
      'paths' in parent
        ? resolveFilename(request, parent as unknown as CjsModule)
        : createRequire(parent.filename).resolve(request);
    return isBuiltin(found) ? builtInId(found) : found;
  } catch {
    return undefined;
  }
}

const requiredIds = new Map<string, string | undefined>();

export function idOfRequired(request: string, parent: Pick<CjsModule, 'filename'>): string | undefined {
  const key = keyOfImport(request, parent.filename);
  if (!requiredIds.get(key)) requiredIds.set(key, resolveRequired(request, parent));
  return requiredIds.get(key);
}

function handleExtensions(host: RequireHost): void {
  const { registry, packages, targets } = host;
  const { '.js': readScript, '.json': nodeJson } = extensionHandlers as Record<'.js' | '.json', ExtensionHandler>;
  const nodeScript: ExtensionHandler = (module, file) => withRealFiles(() => readScript(module, file));
  const handler: ExtensionHandler = (module, file) => withMocks(() => evaluate(module, file));
  const evaluate: ExtensionHandler = (module, file) => {
    host.progress();
    const isRunners = packages.fresh.isRunners(module);
    if (isHandled(file) || (!isRunners && host.loader.plugins.first('formatOf', file)))
      return host.evaluateRequired(module, file);
    const isFresh = !isRunners && packages.fresh.includes(file);
    const end = packages.begin(file, isFresh);
    try {
      if (isFresh) host.evaluateRequired(module, file);
      else nodeScript(module, file);
    } catch (error) {
      // An ES module that only a bundler could resolve fails before any of it runs, so decotest can evaluate it instead.
      if (
        isFresh ||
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
  extensionHandlers['.json'] = (module, file) => {
    host.loader.plugins.imported({ id: file, file });
    nodeJson(module, file);
    if (!packages.fresh.isRunners(module)) registry.noteCommonJs(module);
  };
  for (const extension of ['.js', '.ts', '.tsx', '.jsx']) extensionHandlers[extension] = handler;
  // Not enumerable, so that an extensionless `require` does not try them.
  for (const extension of ['.cts', '.mts', '.cjs', '.mjs'])
    Object.defineProperty(extensionHandlers, extension, {
      value: handler,
      writable: true,
      configurable: true,
      enumerable: false,
    });
}
