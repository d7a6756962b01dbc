import { basename, dirname, join, resolve, sep } from 'node:path';
import { isFile, isWithin, readIfPresent, realPathOf } from '../../../src/platform/files.js';
import { snapshotPathOf } from '../../../src/snapshots/file.js';
import { groupBy } from '../../../src/values/group-by.js';
import { forgetFolderFixtures, isFolderFixtures } from '../../config/folder-fixtures.js';
import type { Project, Unit } from '../../config/project.js';
import { filesOfGlob, globMatcher } from '../../modules/inputs/globs.js';
import { recordedDependents, recordedFiles } from '../incremental/recorded-paths.js';
import { declaredGlobs } from '../incremental/settings.js';
import { commonModules, entriesOf } from './entries.js';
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

/** A config may send snapshots anywhere, and only running it would tell whose they are. */
function isMovedSnapshot(path: string): boolean {
  const isUsual =
    basename(dirname(path)) === '__snapshots__' && isFile(join(dirname(path), '..', basename(path, '.snap')));
  return (
    !isUsual &&
    (path.endsWith('.snap')
      ? !path.endsWith('.module.snap')
      : /^\/\/ (Jest|Vitest) Snapshot v/.test(readIfPresent(path) ?? ''))
  );
}

/** What the units of a run depend on. Each project has a graph of its own, since it resolves imports in its own way. */
export class Dependencies {
  private readonly graphs = new Map<Project, ImportGraph>();

  constructor(private readonly units: readonly Unit[]) {
    forgetFolderFixtures();
    for (const [project, own] of groupBy(units, (unit) => unit.project)) {
      const graph = new ImportGraph(project, [...commonModules(project).filter(isFile), ...own.flatMap(entriesOf)]);
      graph.add(project.commonFiles.filter((path) => /\.[cm]?[jt]s$/.test(path) && isFile(path)));
      this.graphs.set(project, graph);
    }
  }

  get files(): string[] {
    const root = this.units[0]?.project.root;
    const declared = [...this.graphs].flatMap(([project, { globs }]) => [...declaredGlobs(project), ...globs]);
    const imported = [...this.graphs.values()].flatMap(({ files }) => files);
    return [...new Set([...imported, ...declared.flatMap(filesOfGlob), ...(root ? recordedFiles(root) : [])])];
  }

  /** The files that are imported by any test file, config or setup file. */
  get imported(): string[] {
    return [...this.graphs.values()].flatMap(({ imported }) => [...imported]);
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
    const root = this.units[0]?.project.root;
    const recorded = root ? recordedDependents(root, changed) : undefined;
    return this.units.filter((unit) => {
      const affected = reached.get(unit.project) as Set<string> | 'all';
      const snapshots = realPathOf(snapshotPathOf(resolve(unit.project.root, unit.file)));
      const isBelow = (path: string): boolean => isWithin(resolve(unit.project.root, unit.file), dirname(path));
      return (
        affected === 'all' ||
        recorded?.has(unit.label) ||
        deletedFixtures.some(isBelow) ||
        [...entriesOf(unit), snapshots].some((path) => affected.has(path))
      );
    });
  }

  private reachedIn(project: Project, changed: readonly string[]): Set<string> | 'all' {
    const graph = this.graphs.get(project) as ImportGraph;
    const declared = declaredGlobs(project).map(globMatcher);
    const configures = (path: string): boolean =>
      isWorkspaceConfig(path) ||
      (project.compat && isMovedSnapshot(path)) ||
      declared.some((matches) => matches(path)) ||
      dirname(path)
        .split(sep)
        .some((name) => name === project.mockFolder) ||
      (FOLDER_CONFIG.test(basename(path)) &&
        [project.folder, ...graph.files].some((file) => isWithin(file, dirname(path))));
    const affected = graph.dependentsOf(changed.map(realPathOf));
    return changed.some(configures) ||
      [...affected].some((path) => project.isSharedFile?.(path)) ||
      [...commonModules(project), ...project.commonFiles, ...graph.commonFiles].some((path) => affected.has(path))
      ? 'all'
      : affected;
  }
}
