// `decotest init` at the root of a workspace, which is the current folder.

import type { CompatName } from '../config/defaults.js';
import { runnerOfProject } from '../config/detect-runner.js';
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

/** Sets up a workspace that has no config at its root. */
export async function initWorkspace(workspace: Workspace, given: CompatName | undefined, say: Say): Promise<void> {
  const packages = packagesOf(workspace);
  const runners = [...new Set(packages.flatMap(({ runner }) => runner ?? []))];
  // A runner that the root has is for the packages that name none themselves.
  const shared = packages.some(({ runner }) => !runner) ? runnerOfProject('.') : undefined;
  const compat = given ?? shared ?? (runners.length === 1 ? runners[0] : undefined);
  const lacking = await lackingCompat(packages, compat);
  const isolate = isolationFor(compat);
  say(`found a workspace: ${workspace.projects.join(', ')}`);
  writeConfig('.', { projects: workspace.projects, compat, isolate, strict: true }, say);
  for (const item of lacking) {
    const own = isolationFor(item.runner);
    if (item.isConfigured) say(compatAdvice(item));
    else writeConfig(item.folder, { compat: item.runner, isolate: own === isolate ? undefined : (own ?? false) }, say);
  }
  // A package's own config may leave the test out, and its own runner would fail on it.
  const unconfigured = packages.filter(({ isConfigured }) => !isConfigured);
  const home = unconfigured.find(({ runner }) => !runner) ?? unconfigured[0];
  if (home) writeFirstTest(home.folder, say);
  reportUnclaimedTests(workspace, say);
}

/** Says what a workspace's existing config lacks. It writes no test, since the config decides where tests belong. */
export async function adviseWorkspace(workspace: Workspace, options: ResolvedOptions, say: Say): Promise<void> {
  if (!options.hasProjects)
    say(`to run each package as a project, add projects: ${literalOf(workspace.projects)} to your config`);
  for (const item of await lackingCompat(packagesOf(workspace), options.compat)) say(compatAdvice(item));
}
