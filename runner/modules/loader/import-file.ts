// Loads the files that the user names: tests, the config, reporters and `--import`.

import { join } from 'node:path';
import { TestError } from '../../../src/errors/test-error.js';
import { isFile } from '../../../src/platform/files.js';
import { absolutePath, projectRoot } from '../../../src/source/location.js';
import { toPath } from '../../../src/source/stack.js';
import { isPath } from '../resolver/resolve.js';
import type { ModuleRunner } from './module-runner.js';
import { type Exports, unwrapDefault } from './namespaces.js';
import type { BindingReader } from './registry.js';

/** Returns a file's exports as written: compiled CommonJS is not wrapped in a default export. */
export async function importFile(runner: ModuleRunner, path: string): Promise<{ exports: Exports }> {
  const { exports } = await runner.importFile(path);
  return { exports: unwrapDefault(exports) };
}

/** Loads a file, or else a package as the project would find it. */
export async function importSpecifier(runner: ModuleRunner, specifier: string): Promise<{ exports: Exports }> {
  const path = absolutePath(toPath(specifier));
  const target = runner.targets.resolve(
    isFile(path) ? path : specifier,
    join(isPath(specifier) ? projectRoot : runner.loader.options.root, 'package.json'),
  );
  return target.file && !target.query ? importFile(runner, target.file) : runner.importActual(target);
}

/** The worker's side of `expose`. */
export async function openModule(
  runner: ModuleRunner,
  specifier: string,
  importer: string,
): Promise<{ file: string; read?: BindingReader }> {
  const file = runner.loader.resolver.find(toPath(specifier), importer);
  if (!file)
    throw TestError.custom(
      `expose() cannot find ${specifier}; give a URL or a path, such as new URL('./cart.ts', import.meta.url)`,
    );
  if (!runner.registry.bindingReaders.has(file)) await runner.importFile(file);
  return { file, read: runner.registry.bindingReaders.get(file) };
}
