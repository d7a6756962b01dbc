// Finds the test files of a run, and the projects that each belongs to.

import { dirname, resolve } from 'node:path';
import type { Doubt } from '../../../src/context/doubt.js';
import { foldersUpFrom, isFile, isWithin, statOf } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { configLabel, configsIn } from '../../config/find-config.js';
import { isFolderFixtures } from '../../config/folder-fixtures.js';
import { listOf } from '../../config/options.js';
import type { ResolvedOptions, TestSource, Unit } from '../../config/project.js';
import { selectedProjects } from '../../config/select-projects.js';
import type { FilePart } from '../../protocol/messages.js';
import { discover, excluder } from './discovery.js';
import { IgnoreFilters } from './git-ignore.js';
import { resolveInRoot } from './patterns.js';

export interface FoundTests {
  readonly units: Unit[];
  /** By label: the lines of the files that are named only as `file:line`. */
  readonly parts: Map<string, FilePart>;
  /** What was asked for and could not be found. */
  readonly problems: string[];
  readonly doubts: Doubt[];
}

const MAX_NAMED = 3;

function someOf(files: readonly string[]): string {
  return (
    files.slice(0, MAX_NAMED).join(', ') + (files.length > MAX_NAMED ? ` and ${files.length - MAX_NAMED} more` : '')
  );
}

class TestFinder {
  readonly problems: string[] = [];
  readonly lines = new Map<string, number[]>();
  readonly unclaimed: string[] = [];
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
      const problems: string[] = [];
      const files = this.discover(
        source.files.length > 0 ? source.files : [relativePath(source.folder, root) || '.'],
        source,
        problems,
        !hasOwnFiles,
      );
      if (!paths && source.projects.some((project) => selected.includes(project)))
        this.problems.push(
          ...problems.map(
            (problem) => `the project \`${source.projects[0]?.parentName ?? source.projects[0]?.name}\`: ${problem}`,
          ),
        );
      for (const file of files)
        if (hasOwnFiles || source.testFilesIn || isWithin(resolve(root, file), source.folder))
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
        // A file that is named runs in the innermost project, even if that would not have found it.
        const owners =
          members.get(file) ?? (isFolder ? [] : around.sort((a, b) => b.folder.length - a.folder.length).slice(0, 1));
        if (owners.length > 0) this.found.set(file, owners);
        else if (!around.some((source) => source.testFilesIn || excluder(root, source.exclude)?.(file)))
          this.unclaimed.push(file);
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

/** A config in a folder between a test file and its project is passed over, though the file may rely on it. */
function passedOverConfigs(units: readonly Unit[], { root, projects }: ResolvedOptions): Doubt[] {
  const seen = new Set(projects.map(({ folder }) => folder));
  const configs: string[] = [];
  for (const { file } of units)
    for (const folder of foldersUpFrom(dirname(resolve(root, file)))) {
      if (seen.has(folder) || isWithin(root, folder)) break;
      seen.add(folder);
      configs.push(...configsIn(folder));
    }
  return configs.map((config) => ({
    code: 'ignored-setting',
    message: `${configLabel(config, root)} is not applied to the tests in its folder, because that is not a project`,
    fix: `add '${relativePath(dirname(config), root)}' to \`projects\` in the root's config; in a workspace, \`decotest init\` writes that`,
  }));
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
  const doubts = passedOverConfigs(units, options);
  if (unclaimed.length > 0 && !options.project)
    doubts.push({
      code: 'unclaimed-file',
      message: `no project takes ${someOf([...new Set(unclaimed)])}, so ${unclaimed.length > 1 ? 'their' : 'its'} tests did not run`,
      fix: "add the folder to `projects`, or the file to a project's `files`, or list it in `exclude`",
    });
  const parts = new Map(
    units.flatMap(({ file, label }) => (lines.has(file) ? [[label, { lines: lines.get(file) }] as const] : [])),
  );
  return { units, parts, problems: [...new Set(problems)], doubts };
}
