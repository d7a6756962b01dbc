import { basename, dirname, resolve, sep } from 'node:path';
import { isFile, isWithin, readIfPresent, realPathOf } from '../../../src/platform/files.js';
import { snapshotPathOf } from '../../../src/snapshots/file.js';
import { folderFixturesOf, forgetFolderFixtures, isFolderFixtures } from '../../config/folder-fixtures.js';
import { listOf } from '../../config/options.js';
import type { Project, Unit } from '../../config/project.js';
import { ImportGraph } from './import-graph.js';

/** Files that decide how every module is found or compiled. A tsconfig may be extended from any folder. */
const WORKSPACE_CONFIG =
  /^([jt]sconfig.*\.json|package-lock\.json|npm-shrinkwrap\.json|yarn\.lock|pnpm-(lock|workspace)\.yaml|bun\.lockb?)$/;
/** Files that decide the same for their own folder. */
const FOLDER_CONFIG = /^(package\.json|decotest\.config\.\w+|\.env(\..+)?)$/;

/** A tsconfig that another extends may have any name. */
function isWorkspaceConfig(path: string): boolean {
  return (
    WORKSPACE_CONFIG.test(basename(path)) ||
    (path.endsWith('.json') && /"compilerOptions"\s*:/.test(readIfPresent(path) ?? ''))
  );
}

/** The modules that each of a project's workers loads, whichever files it runs. */
function commonModules({ root, import: imports, fixtureLevels, commonFiles }: Project): string[] {
  const named = [...listOf(imports), ...fixtureLevels.flat(), ...commonFiles].map((path) => resolve(root, path));
  const spellings = named.flatMap((path) => [path.replace(/\.([cm]?)js$/, '.$1ts'), `${path}.ts`, `${path}.js`]);
  return [...named, ...spellings.filter(isFile)].map(realPathOf);
}

/** The files that a unit's worker loads for it, before their imports. */
function entriesOf({ file, project }: Unit): string[] {
  return [resolve(project.root, file), ...folderFixturesOf(file, project.root)].map(realPathOf);
}

/** What the units of a run depend on. Each project has a graph of its own, since it resolves imports in its own way. */
export class Dependencies {
  private readonly graphs = new Map<Project, ImportGraph>();

  constructor(private readonly units: readonly Unit[]) {
    forgetFolderFixtures();
    for (const unit of units) this.graphOf(unit.project).add(entriesOf(unit));
  }

  get files(): string[] {
    return [...new Set([...this.graphs.values()].flatMap(({ files }) => files))];
  }

  /** Reads these again. This is enough only for files that have changed in place. */
  refresh(changed: readonly string[]): void {
    for (const graph of this.graphs.values()) graph.refresh(changed.map(realPathOf));
  }

  /** Whether the change reaches a config, or something else that all of a project's files depend on. */
  affectsConfig(changed: readonly string[]): boolean {
    const isConfig = (path: string): boolean => FOLDER_CONFIG.test(basename(path));
    return (
      changed.some(isConfig) || [...this.graphs.keys()].some((project) => this.reachedIn(project, changed) === 'all')
    );
  }

  /** The units whose outcome may depend on the changed paths. */
  affectedBy(changed: readonly string[]): Unit[] {
    const reached = new Map([...this.graphs.keys()].map((project) => [project, this.reachedIn(project, changed)]));
    const deletedFixtures = changed.filter((path) => isFolderFixtures(path) && !isFile(path));
    return this.units.filter((unit) => {
      const affected = reached.get(unit.project) as Set<string> | 'all';
      const snapshots = realPathOf(snapshotPathOf(resolve(unit.project.root, unit.file)));
      const isBelow = (path: string): boolean => isWithin(resolve(unit.project.root, unit.file), dirname(path));
      return (
        affected === 'all' ||
        deletedFixtures.some(isBelow) ||
        [...entriesOf(unit), snapshots].some((path) => affected.has(path))
      );
    });
  }

  private reachedIn(project: Project, changed: readonly string[]): Set<string> | 'all' {
    const graph = this.graphOf(project);
    const configures = (path: string): boolean =>
      isWorkspaceConfig(path) ||
      dirname(path)
        .split(sep)
        .some((name) => name === project.mockFolder) ||
      (FOLDER_CONFIG.test(basename(path)) &&
        [project.folder, ...graph.files].some((file) => isWithin(file, dirname(path))));
    const affected = graph.dependentsOf(changed.map(realPathOf));
    return changed.some(configures) || commonModules(project).some((path) => affected.has(path)) ? 'all' : affected;
  }

  private graphOf(project: Project): ImportGraph {
    let graph = this.graphs.get(project);
    if (!graph) {
      graph = new ImportGraph(project);
      graph.add(commonModules(project).filter(isFile));
      this.graphs.set(project, graph);
    }
    return graph;
  }
}
