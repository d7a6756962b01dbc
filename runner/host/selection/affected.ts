import { basename, dirname, resolve, sep } from 'node:path';
import { isFile, readIfPresent, realPathOf } from '../../../src/platform/files.js';
import { snapshotPathOf } from '../../../src/snapshots/file.js';
import { listOf, type ResolvedOptions } from '../../config/options.js';
import { ImportGraph } from './import-graph.js';

/** Files that decide how every module is found or compiled. */
const PROJECT_CONFIG =
  /^(package\.json|[jt]sconfig.*\.json|decotest\.config\.\w+|package-lock\.json|npm-shrinkwrap\.json|yarn\.lock|pnpm-lock\.yaml|bun\.lockb?)$/;

/** A tsconfig that another extends may have any name. */
function isProjectConfig(path: string): boolean {
  return (
    PROJECT_CONFIG.test(basename(path)) ||
    (path.endsWith('.json') && /"compilerOptions"\s*:/.test(readIfPresent(path) ?? ''))
  );
}

/** The modules that every worker loads, whichever files it runs. */
function commonModules({ root, configFile, import: imports, fixtures, commonFiles }: ResolvedOptions): string[] {
  const named = [...listOf(configFile), ...listOf(imports), ...listOf(fixtures), ...listOf(commonFiles)].map((path) =>
    resolve(root, path),
  );
  const spellings = named.flatMap((path) => [path, path.replace(/\.([cm]?)js$/, '.$1ts'), `${path}.ts`, `${path}.js`]);
  return spellings.filter(isFile).map(realPathOf);
}

export function graphOf(files: readonly string[], options: ResolvedOptions): ImportGraph {
  const graph = new ImportGraph(options);
  graph.add([...commonModules(options), ...files.map((file) => realPathOf(resolve(options.root, file)))]);
  return graph;
}

/** Whether the change affects the config, or something else that every file depends on. */
export function affectsAll(changed: readonly string[], options: ResolvedOptions, graph: ImportGraph): boolean {
  const affected = graph.dependentsOf(changed.map(realPathOf));
  const folders = changed.flatMap((path) => dirname(path).split(sep));
  if (folders.some((name) => name === options.mockFolder)) return true;
  return changed.some(isProjectConfig) || commonModules(options).some((path) => affected.has(path));
}

/** The test files whose outcome may depend on the changed paths. */
export function affectedFiles(
  files: readonly string[],
  changed: readonly string[],
  options: ResolvedOptions,
  graph = graphOf(files, options),
): string[] {
  if (affectsAll(changed, options, graph)) return [...files];
  const affected = graph.dependentsOf(changed.map(realPathOf));
  return files.filter((file) => {
    const path = resolve(options.root, file);
    return affected.has(realPathOf(path)) || affected.has(realPathOf(snapshotPathOf(path)));
  });
}
