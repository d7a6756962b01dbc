import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { toTestError } from '../../src/errors/from-thrown.js';
import { TestError } from '../../src/errors/test-error.js';
import { isFile } from '../../src/platform/files.js';
import { absolutePath, projectRoot, toLocation } from '../../src/source/location.js';
import { Origin } from '../../src/source/origin.js';
import { mapPosition } from '../../src/source/position-map.js';
import { toPath } from '../../src/source/stack.js';
import { isObject, safeGet } from '../../src/values/kinds.js';
import { type BindingReader, bindingReaders } from './bindings.js';
import { isHandled } from './format.js';
import { FROM_ROOT } from './import-hooks.js';
import type { Loader } from './loader.js';

export type Exports = Record<string, unknown>;

/** Loads a file in its own format. The exports come in a box, because a module may export a `then`. */
export async function importFile(loader: Loader, path: string): Promise<{ exports: Exports }> {
  try {
    if (isHandled(path) && loader.peek(path).format === 'commonjs') {
      const exports: unknown = createRequire(path)(path);
      return {
        exports:
          isObject(exports) && safeGet(exports, '__esModule')
            ? (exports as Exports)
            : { ...(exports as Exports), default: exports },
      };
    }
    return { exports: await import(pathToFileURL(path).href) };
  } catch (thrown) {
    throw locatedLinkError(thrown);
  }
}

/** Loads what `--import` names: a file, or else a package as the project would find it. */
export async function importSpecifier(loader: Loader, specifier: string): Promise<{ exports: Exports }> {
  const importer = join(projectRoot, 'package.json');
  const path = toPath(specifier);
  const file = loader.resolver.find(isFile(absolutePath(path)) ? absolutePath(path) : path, importer);
  if (file) return importFile(loader, file);
  return { exports: await import(FROM_ROOT + specifier) };
}

/** An import of a name that is not exported has no frame of the user's; V8 quotes the place above the stack. */
function locatedLinkError(thrown: unknown): unknown {
  const [, url, line, padding] = /^(\S*[\\/].*):(\d+)\n.*\n(\s*)\^/.exec(String(safeGet(thrown, 'stack'))) ?? [];
  if (!url || safeGet(thrown, 'name') !== 'SyntaxError') return thrown;
  const generated = { file: toPath(url), line: Number(line), column: (padding?.length ?? 0) + 1 };
  return toTestError(thrown).with({ origin: Origin.at(toLocation(mapPosition(generated) ?? generated)) });
}

/** The worker's side of `expose`. */
export async function openModule(
  loader: Loader,
  specifier: string,
  importer: string,
): Promise<{ file: string; read?: BindingReader }> {
  const file = loader.resolver.find(toPath(specifier), importer);
  if (!file)
    throw TestError.custom(
      `expose() cannot find ${specifier}; give a URL or a path, such as new URL('./cart.ts', import.meta.url)`,
    );
  if (!bindingReaders.has(file)) await importFile(loader, file);
  return { file, read: bindingReaders.get(file) };
}
