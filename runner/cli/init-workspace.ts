// `decotest init` at the root of a workspace, which is the current folder.

import { readSource } from '../../src/source/syntax.js';
import type { CompatName } from '../config/defaults.js';
import { isInTestScript, runnerConfigsIn, runnerOfProject } from '../config/detect-runner.js';
import type { Settings } from '../config/options.js';
import type { ResolvedOptions } from '../config/project.js';
import { runOptionsOf } from '../host/config/resolve-options.js';
import { discover } from '../host/selection/discovery.js';
import { hasConfig, isolationFor, literalOf, type Say, writeConfig, writeFirstTest } from './init-files.js';
import type { Workspace } from './workspace.js';

interface Package {
  readonly folder: string;
  readonly runner: CompatName | undefined;
  readonly isConfigured: boolean;
}

function packagesOf({ packages }: Workspace): Package[] {
  return packages.map((folder) => ({ folder, runner: runnerOfProject(folder), isConfigured: hasConfig(folder) }));
}

/** Returns the packages whose runner is neither the root's `compat` nor set in their own config. */
async function lackingCompat(packages: readonly Package[], rootCompat: CompatName | undefined): Promise<Package[]> {
  const lacking: Package[] = [];
  for (const item of packages) {
    if (!item.runner || item.runner === rootCompat) continue;
    if (!item.isConfigured || !(await runOptionsOf({ cwd: item.folder })).compat) lacking.push(item);
  }
  return lacking;
}

function compatAdvice({ folder, runner }: Package): string {
  return `to run the ${runner} tests of ${folder}, set compat: '${runner}' in a decotest config there`;
}

function reportUnclaimedTests({ packages }: Workspace, say: Say): void {
  const [first, ...others] = discover(process.cwd(), ['.']).files.filter(
    (file) => !packages.some((folder) => file.startsWith(`${folder}/`)),
  );
  if (first)
    say(
      `no package has ${first}${others.length > 0 ? ` and ${others.length} more` : ''}; add a project such as { name: 'root', files: ${literalOf([first])} }, or use \`exclude\``,
    );
}

/** Returns the packages that the runner's config at the root does not cover, or undefined if there is no such config. */
function packagesApart(packages: readonly Package[], runner: CompatName | undefined): Package[] | undefined {
  const configs = runner ? runnerConfigsIn('.', runner) : [];
  if (!runner || configs.length === 0) return undefined;
  const listsProjects = configs.some((path) =>
    /\b(projects|workspace)["']?\s*[:,]|^vitest\.(workspace|projects)\./.test(`${path} ${readSource(path)}`),
  );
  const runsItself = (folder: string): boolean =>
    runnerConfigsIn(folder, runner).length > 0 || (isInTestScript(folder, runner) && !isInTestScript('.', runner));
  return packages.filter(
    (item) => item.isConfigured || (item.runner ?? runner) !== runner || (!listsProjects && runsItself(item.folder)),
  );
}

/** The root keeps its own project, since a package that became a project would no longer get the root's config. */
function projectsBesideRoot(apart: readonly Package[]): Settings['projects'] {
  const folders = apart.map(({ folder }) => folder);
  return folders.length > 0 ? [{ name: 'root', exclude: folders }, ...folders] : undefined;
}

/** Sets up a workspace that has no config at its root. */
export async function initWorkspace(workspace: Workspace, given: CompatName | undefined, say: Say): Promise<void> {
  const packages = packagesOf(workspace);
  const runners = [...new Set(packages.flatMap(({ runner }) => runner ?? []))];
  const rootRunner = given ?? runnerOfProject('.');
  const apart = packagesApart(packages, rootRunner);
  // A runner that the root has is for the packages that name none themselves.
  const shared = apart || packages.some(({ runner }) => !runner) ? rootRunner : undefined;
  const compat = given ?? shared ?? (runners.length === 1 ? runners[0] : undefined);
  const lacking = await lackingCompat(packages, compat);
  const isolate = isolationFor(compat);
  say(`found a workspace: ${workspace.projects.join(', ')}`);
  if (apart) say(`the root's ${compat} config keeps choosing and configuring its tests`);
  const projects = apart ? projectsBesideRoot(apart) : workspace.projects;
  writeConfig('.', { projects, compat, isolate, strict: true }, say);
  for (const item of lacking) {
    const own = isolationFor(item.runner);
    if (item.isConfigured) say(compatAdvice(item));
    else writeConfig(item.folder, { compat: item.runner, isolate: own === isolate ? undefined : (own ?? false) }, say);
  }
  // A package's own config may leave the test out, and its own runner would fail on it.
  const unconfigured = packages.filter(({ isConfigured }) => !isConfigured);
  const home = unconfigured.find(({ runner }) => !runner) ?? unconfigured[0];
  if (home) writeFirstTest(home.folder, say);
  if (!apart) reportUnclaimedTests(workspace, say);
}

/** Says what a workspace's existing config lacks. It writes no test, since the config decides where tests belong. */
export async function adviseWorkspace(workspace: Workspace, options: ResolvedOptions, say: Say): Promise<void> {
  const packages = packagesOf(workspace);
  if (!options.hasProjects && !packagesApart(packages, options.compat))
    say(`to run each package as a project, add projects: ${literalOf(workspace.projects)} to your config`);
  for (const item of await lackingCompat(packages, options.compat)) say(compatAdvice(item));
}
