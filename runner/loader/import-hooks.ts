import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isDependency } from '../../src/source/location.js';
import { isThenable } from '../../src/values/kinds.js';
import { HELPER_PACKAGE } from './decorator-metadata.js';
import { commonJsFacade, jsonFacade } from './facades.js';
import { isHandled, needsCompiler } from './format.js';
import type { Loader } from './loader.js';
import { isPath } from './resolve.js';

export interface HookContext {
  parentURL?: string;
  conditions?: Iterable<string>;
  importAttributes?: Record<string, string | undefined>;
}

type Next = (subject: string, context: HookContext) => unknown;
export type Hook = (subject: string, context: HookContext, next: Next) => unknown;

export interface ImportHooks {
  resolve: Hook;
  load: Hook;
}

/** Marks an `import()` made by CommonJS code, which expects the default that the source exported. */
const FROM_COMMONJS = '?decotest-interop';

/** Before a specifier: resolve it as a file in the project's folder would. */
export const FROM_ROOT = 'decotest-root:';

function isRequire({ conditions = [] }: HookContext): boolean {
  const names = [...conditions];
  return names.includes('require') && !names.includes('import');
}

/** Module hooks that work with a `next` that is synchronous, or with one that gives promises. */
export function importHooks(loader: Loader): ImportHooks {
  const { compiler, resolver } = loader;
  const ownEntries = new Map<string, unknown>();

  const resolve: Hook = (specifier, context, next) => {
    if (specifier.startsWith(FROM_ROOT)) {
      const parentURL = pathToFileURL(join(loader.settings.root, 'package.json')).href;
      return resolve(specifier.slice(FROM_ROOT.length), { ...context, parentURL }, next);
    }
    if (!context.parentURL?.startsWith('file:') || isBuiltin(specifier) || isRequire(context))
      return next(specifier, context);
    const importer = fileURLToPath(context.parentURL);
    if (specifier.startsWith(HELPER_PACKAGE) && needsCompiler(importer))
      return next(specifier, { ...context, parentURL: import.meta.url });

    const url = specifier.startsWith('file:') || isPath(specifier) ? new URL(specifier, context.parentURL) : undefined;
    const chosen = (file: string): unknown => {
      const href = pathToFileURL(file).href + (url ? url.search + url.hash : '');
      if (!needsCompiler(file)) return next(href, context);
      const interop =
        !url?.search &&
        !url?.hash &&
        compiler.formats.of(file) === 'commonjs' &&
        isHandled(importer) &&
        compiler.formats.of(importer) === 'commonjs';
      return {
        url: interop && loader.peek(file).format === 'commonjs' ? href + FROM_COMMONJS : href,
        shortCircuit: true,
      };
    };
    const found = resolver.find(url ? fileURLToPath(url) : specifier, importer);
    if (found) return chosen(found);

    const recover = (error: unknown): unknown => {
      const file = resolver.recover(error);
      if (!file) throw error;
      return chosen(file);
    };
    // Every test file asks for decotest, and Node would search for it anew each time.
    const key = /^decotest(\/|$)/.test(specifier) ? specifier + dirname(importer) : undefined;
    if (key !== undefined && ownEntries.has(key)) return { ...(ownEntries.get(key) as object), shortCircuit: true };
    try {
      const resolved = next(specifier, context);
      if (isThenable(resolved)) return resolved.then(undefined, recover);
      if (key !== undefined) ownEntries.set(key, resolved);
      return resolved;
    } catch (error) {
      return recover(error);
    }
  };

  const load: Hook = (url, context, next) => {
    if (!url.startsWith('file:') || isRequire(context)) return next(url, context);
    loader.onProgress?.();
    const file = fileURLToPath(url);
    const moduleOf = (source: string): unknown => ({ format: 'module', source, responseURL: url, shortCircuit: true });
    if (file.endsWith('.json') && !(context.importAttributes?.type && isDependency(file)))
      return moduleOf(jsonFacade(file));
    if (!isHandled(file)) return next(url, context);

    const format = compiler.formats.of(file);
    const compiled = format === 'commonjs' ? loader.peek(file) : undefined;
    if (compiled?.format !== 'commonjs') return moduleOf(loader.load(file, format, /[?#]/.test(url)).code);
    return moduleOf(commonJsFacade(loader, file, compiled.code, url.endsWith(FROM_COMMONJS)));
  };

  return { resolve, load };
}
