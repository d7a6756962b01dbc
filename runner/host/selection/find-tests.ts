// Finds the test files of a run, and the projects that each belongs to.

import { resolve } from 'node:path';
import type { Doubt } from '../../../src/context/doubt.js';
import { isFile, isWithin, statOf } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { runnerConfigsIn } from '../../config/detect-runner.js';
import { isFolderFixtures } from '../../config/folder-fixtures.js';
import { listOf } from '../../config/options.js';
import type { ResolvedOptions, TestSource, Unit } from '../../config/project.js';
import { selectedProjects } from '../../config/select-projects.js';
import type { FilePart } from '../../protocol/messages.js';
import { discover, excluder } from './discovery.js';
import { IgnoreFilters } from './git-ignore.js';
import { passedOverConfigs, passedOverRunner, passedOverRunnerConfigs } from './passed-over.js';
import { resolveInRoot } from './patterns.js';

export interface FoundTests {
  readonly units: Unit[];
  /** By label: the lines of the files that are named only as `file:line`. */
  readonly parts: Map<string, FilePart>;
  /** What was asked for and could not be found. */
  readonly problems: string[];
  readonly doubts: Doubt[];
  /** Why no unit is left, if no problem says so. */
  readonly whyNoFile?: string;
}

const MAX_NAMED = 3;

function someOf(files: readonly string[]): string {
  return (
    files.slice(0, MAX_NAMED).join(', ') + (files.length > MAX_NAMED ? ` and ${files.length - MAX_NAMED} more` : '')
  );
}

/** Whether the project leaves out a file in its folder on purpose: by `exclude`, or by its own config for another runner. */
function isLeftOut(file: string, { folder, exclude, projects: [project] }: TestSource, root: string): boolean {
  const runner = project?.compat;
  return (runner && runnerConfigsIn(folder, runner).length > 0) || (excluder(root, exclude)?.(file) ?? false);
}

class TestFinder {
  readonly problems: string[] = [];
  readonly lines = new Map<string, number[]>();
  readonly unclaimed: string[] = [];
  readonly doubts: Doubt[] = [];
  /** By file: the sources that have it. */
  readonly found = new Map<string, TestSource[]>();
  private readonly ignored: IgnoreFilters;

  constructor(private readonly options: ResolvedOptions) {
    this.ignored = new IgnoreFilters(options.root);
  }

  find(): void {
    const { sources, paths, within, root, folder, hasProjects } = this.options;
    const [first] = sources as [TestSource];
    if (hasProjects) return this.findInProjects();
    const own = relativePath(folder, root) || '.';
    // Naming the folder whose config is used is the same as starting there.
    const isWhole = !paths || (own !== '.' && paths.every((path) => resolve(root, path) === folder));
    const problems: string[] = [];
    let files = this.discover(isWhole ? (first.files.length > 0 ? first.files : [own]) : paths, first, problems);
    if (within && !paths) files = files.filter((file) => file.startsWith(`${within}/`));
    if (within && !paths && files.length === 0) files = this.discover([within], first, this.problems);
    else this.problems.push(...problems);
    for (const file of files) this.found.set(file, [first]);
  }

  private findInProjects(): void {
    const { sources, within, root, folder, exclude } = this.options;
    const paths = this.options.paths ?? (within ? [within] : undefined);
    const selected = selectedProjects(this.options);
    const members = new Map<string, TestSource[]>();
    for (const source of sources) {
      const hasOwnFiles = source.files.length > 0 && !source.inheritsFiles;
      // Another runner's config may name files outside its folder. Inherited `files` also match other packages' files.
      const mayLieOutside = hasOwnFiles || (source.testFilesIn && source.files.length === 0);
      const problems: string[] = [];
      const files = this.discover(
        source.files.length > 0 ? source.files : [relativePath(source.folder, root) || '.'],
        source,
        problems,
        !hasOwnFiles,
      );
      const isWanted =
        source.projects.some((project) => selected.includes(project)) &&
        (paths?.some((path) => isWithin(source.folder, resolve(root, path))) ?? true);
      if (isWanted && files.length + problems.length === 0) this.doubts.push(...passedOverRunner(source, root));
      if (isWanted)
        this.problems.push(
          ...problems.map(
            (problem) => `the project \`${source.projects[0]?.parentName ?? source.projects[0]?.name}\`: ${problem}`,
          ),
        );
      for (const file of files)
        if (mayLieOutside || isWithin(resolve(root, file), source.folder))
          members.set(file, [...(members.get(file) ?? []), source]);
    }
    for (const path of paths ?? [relativePath(folder, root) || '.']) {
      const isFolder = statOf(resolve(root, path))?.isDirectory() ?? false;
      const inside = [...members.keys()].filter(
        (file) => !paths || (isFolder && isWithin(resolve(root, file), resolve(root, path))),
      );
      for (const file of inside) this.found.set(file, members.get(file) as TestSource[]);
      for (const file of this.discover([path], { exclude: listOf(exclude) }, this.problems, inside.length > 0)) {
        const around = sources.filter((source) => isWithin(resolve(root, file), source.folder));
        const innermost = around.filter((source) => around.every((other) => isWithin(source.folder, other.folder)));
        // A file that is named runs in the innermost project, even if that would not have found it.
        const owners = members.get(file) ?? (isFolder ? [] : innermost.slice(0, 1));
        if (owners.length > 0) this.found.set(file, owners);
        else if (!innermost.some((source) => isLeftOut(file, source, root))) this.unclaimed.push(file);
      }
    }
  }

  private discover(
    patterns: readonly string[],
    source: Pick<TestSource, 'exclude' | 'testFilesIn'>,
    problems: string[],
    mayBeEmpty = false,
  ): string[] {
    const { root } = this.options;
    const lines = new Map<string, number[]>();
    const whole = patterns.filter((pattern) => {
      const [, path, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(pattern) ?? [];
      if (path === undefined || statOf(resolve(root, pattern)) || !isFile(resolve(root, path))) return true;
      const file = relativePath(resolveInRoot(root, path), root);
      lines.set(file, [...(lines.get(file) ?? this.lines.get(file) ?? []), Number(line)]);
      return false;
    });
    const found = discover(root, whole, source.exclude, {
      testFilesIn: source.testFilesIn,
      ignored: this.ignored,
      mayBeEmpty,
    });
    problems.push(...found.problems);
    for (const [file, wanted] of lines) this.lines.set(file, wanted);
    for (const file of found.files) this.lines.delete(file);
    return [...found.files, ...lines.keys()].filter((file) => !isFolderFixtures(file));
  }
}

export function findTests(options: ResolvedOptions): FoundTests {
  const finder = new TestFinder(options);
  finder.find();
  const { found, lines, problems, unclaimed } = finder;
  const selected = new Set(selectedProjects(options));
  const units = [...found.keys()].sort().flatMap((file) => {
    const projects = found.get(file)?.flatMap((source) => source.projectsOf(resolve(options.root, file))) ?? [];
    return projects
      .filter((project) => selected.has(project))
      .map((project) => ({
        file,
        project,
        label: projects.length > 1 ? `[${project.name}] ${file}` : file,
        copies: projects.length,
      }));
  });
  const doubts = [
    ...passedOverConfigs(units, options),
    ...passedOverRunnerConfigs([...selected], options),
    ...finder.doubts,
  ];
  const namesProjects = listOf(options.project).some((name) => name !== '*' && name[0] !== '!');
  if (unclaimed.length > 0 && !namesProjects)
    doubts.push({
      code: 'unclaimed-file',
      message: `no project takes ${someOf([...new Set(unclaimed)])}, so ${unclaimed.length > 1 ? 'their' : 'its'} tests did not run`,
      fix: "add the folder to `projects`, or the file to a project's `files`, or list it in `exclude`",
    });
  const parts = new Map(
    units.flatMap(({ file, label }) => (lines.has(file) ? [[label, { lines: lines.get(file) }] as const] : [])),
  );
  const whyNoFile = `no ${options.project ? 'selected ' : ''}project has a test file${options.paths ? ` in ${someOf(options.paths)}` : options.within ? ` in ${options.within}` : ''}`;
  const hasProjects = options.hasProjects || options.project !== undefined;
  return {
    units,
    parts,
    problems: [...new Set(problems)],
    doubts,
    ...(units.length === 0 && hasProjects && { whyNoFile }),
  };
}
