// Resolves an import to a module, and decides whether decotest or Node evaluates it.

import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isFile } from '../../../src/platform/files.js';
import { ownFolder } from '../../../src/platform/installation.js';
import { lazyModule, once } from '../../../src/platform/lazy.js';
import { withRealBuiltIns } from '../../../src/platform/real-built-ins.js';
import { packageFolderOf } from '../../../src/source/location.js';
import { toPath } from '../../../src/source/stack.js';
import { isHandled } from '../resolver/format.js';
import { isPath } from '../resolver/resolve.js';
import type { Loader } from './loader.js';

export interface Target {
  /** A path, with its query if it has one; or a URL such as `node:fs`. */
  readonly id: string;
  /** decotest evaluates a `source`, and Node a `native` module. */
  readonly kind: 'source' | 'json' | 'plugin' | 'native';
  readonly file: string | undefined;
  readonly query: string;
  /** It is evaluated again with the project's modules, even if it is installed. */
  readonly isFresh?: boolean;
  /** See `insidePackages`. */
  readonly isInner?: boolean;
}

/** `import.meta.resolve` of a real ES module. Its second argument needs `RESOLVE_FLAG`, which workers start with. */
const nodeResolve = once(
  () => lazyModule<{ resolve(specifier: string, parent: string): string }>(join(ownFolder, 'resolve.mjs'))().resolve,
);

export const RESOLVE_FLAG = '--experimental-import-meta-resolve';

/** Returns a cache key for an import. A specifier resolves alike in all files with the same folder and extension. */
export function keyOfImport(specifier: string, importer: string): string {
  return `${importer.slice(0, importer.lastIndexOf(sep))}\0${importer.slice(-3)}\0${specifier}`;
}

function notFound(what: string, importer: string): Error {
  return Object.assign(new Error(`Cannot find module '${what}' imported from ${importer}`), {
    code: 'ERR_MODULE_NOT_FOUND',
  });
}

/** Returns the target for a module that does not exist, which may still be mocked. */
export function virtualTarget(specifier: string, importer: string): Target {
  const id = isPath(specifier) ? resolve(dirname(importer), specifier) : specifier;
  return { id, kind: 'native', file: undefined, query: '' };
}

/** A fresh package's file as other packages import it: as under Node, with no interop for default exports. */
export function insidePackages(target: Target): Target {
  return { ...target, id: `${target.id}\0`, kind: 'source', isInner: true };
}

export function builtInId(name: string): string {
  return `node:${name.replace('node:', '')}`;
}

export class Targets {
  /** The folders of packages that decotest evaluates itself, such as those that only a bundler could load. */
  readonly inlined = new Set<string | undefined>();
  private readonly known = new Map<string, Target>();

  constructor(private readonly loader: Loader) {}

  /** Throws as Node does if there is no such module. */
  resolve(specifier: string, importer: string): Target {
    const chosen = this.loader.plugins.first('resolveImport', specifier, importer);
    if (chosen && this.loader.plugins.handles(chosen) && isAbsolute(chosen) && !chosen.includes('?'))
      return this.ofFile(chosen);
    const key = keyOfImport(chosen ?? specifier, importer);
    let target = this.known.get(key);
    if (!target) {
      target = withRealBuiltIns(() => this.find(chosen ?? specifier, importer));
      this.known.set(key, target);
    }
    return target;
  }

  ofFile(file: string, query = ''): Target {
    if (!query && this.loader.plugins.handles(file)) return { id: file, kind: 'source', file, query, isFresh: true };
    const isSource =
      isHandled(file) ||
      this.loader.plugins.first('formatOf', file) ||
      (this.inlined.has(packageFolderOf(file)) && /\.m?js$/.test(file));
    const kind = this.loader.plugins.first('load', file, query)
      ? 'plugin'
      : file.endsWith('.json')
        ? 'json'
        : isSource
          ? 'source'
          : 'native';
    return { id: file + query, kind, file, query };
  }

  inline(file: string): void {
    this.inlined.add(packageFolderOf(file));
    this.known.clear();
  }

  private find(given: string, importer: string): Target {
    const [, written = given, query = ''] = (!given.startsWith('data:') && /^(.[^?#]*)(.*)$/s.exec(given)) || [];
    // A file's name may have a `#` in it.
    if (query && isAbsolute(given) && isFile(given)) return this.ofFile(given);
    const found = this.loader.resolver.resolve(toPath(written), importer, 'import', (specifier) => {
      if (isBuiltin(specifier)) return builtInId(specifier);
      const path = toPath(this.askNode(specifier, importer));
      // `import.meta.resolve` does not check that the file exists.
      const file = !isAbsolute(path) || isFile(path) ? path : this.loader.resolver.find(path, importer);
      if (!file) throw notFound(path, importer);
      return file;
    });
    if (isAbsolute(found)) return this.ofFile(found, query);
    return { id: isBuiltin(found) ? found : found + query, kind: 'native', file: undefined, query };
  }

  private askNode(specifier: string, importer: string): string {
    const asRequire = (): string => pathToFileURL(createRequire(importer).resolve(specifier)).href;
    // decotest's ESM and CommonJS entries share one instance, and `require.resolve` avoids starting Node's ESM loader.
    if (/^decotest(\/|$)/.test(specifier) || (!process.execArgv.includes(RESOLVE_FLAG) && !/^\w+:/.test(specifier))) {
      try {
        return asRequire();
      } catch {
        // The package may have only an `import` entry.
      }
    }
    return nodeResolve()(
      isAbsolute(specifier) ? pathToFileURL(specifier).href : specifier,
      pathToFileURL(importer).href,
    );
  }
}
