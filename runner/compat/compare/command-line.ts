// Builds the command that runs a project's own Vitest, Jest or Mocha once, with decotest's reporter.

import { dirname, join } from 'node:path';
import { findUp, realPathOf } from '../../../src/platform/files.js';
import { ownFolder } from '../../../src/platform/installation.js';
import { relativePath } from '../../../src/source/location.js';
import type { CompatName } from '../../config/defaults.js';
import { UsageError } from '../../config/usage-error.js';
import { readManifest } from '../../modules/resolver/format.js';
import { objectOf } from '../config/reading.js';
import { testScriptOf } from '../config/test-script.js';
import type { Request } from '../reporters/exchange.js';

export const RUNNER_TITLES: Readonly<Record<CompatName, string>> = { vitest: 'Vitest', jest: 'Jest', mocha: 'Mocha' };

/** One run of one runner. */
export interface Job {
  readonly runner: CompatName;
  readonly cwd: string;
  readonly config: string | undefined;
  /** The runner's projects that `--project` selects. Empty if it selects all. */
  readonly projects: readonly string[];
  /** The paths that Mocha must be given, because it may not find their files by itself. */
  readonly specs: readonly string[];
  readonly patterns: Request['patterns'];
}

export interface CommandLine {
  /** Node's arguments. */
  readonly args: string[];
  readonly env: NodeJS.ProcessEnv;
  readonly request: Request;
  /** The runner and its version, as in `Jest 30.1.0`. */
  readonly title: string;
  /** The runner's arguments from the `test` script. */
  readonly scriptArgs: readonly string[];
  readonly unread: string | undefined;
}

/** The flags that would keep a runner waiting, or let it write snapshots. */
const UNWANTED: Record<CompatName, RegExp> = {
  vitest: /^(-w|-u|--(watch|ui|run|update))(=|$)/,
  jest: /^(-u|--(watch|watch-?all|update-?snapshot|bail))(=|$)/i,
  mocha: /^(-w|--watch)(=|$)/,
};

function withoutConfig(args: readonly string[], runner: CompatName): string[] {
  // Mocha's `-c` is `--color`.
  const flag = runner === 'mocha' ? /^--config(=|$)/ : /^(-c|--config)(=|$)/;
  const takesValue = (arg = ''): boolean => flag.test(arg) && !arg.includes('=');
  return args.filter((arg, index) => !flag.test(arg) && !takesValue(args[index - 1]));
}

function argumentsOf({ runner, config, projects, specs, patterns }: Job, script: readonly string[]): string[] {
  const own = (name: string): string => join(ownFolder, 'reporters', name);
  const given = config ? [...withoutConfig(script, runner), `--config=${config}`] : script;
  if (runner === 'vitest')
    return [
      ...given.slice(/^(watch|dev)$/.test(given[0] ?? '') ? 1 : 0),
      '--run',
      ...projects.map((name) => `--project=${name}`),
      `--reporter=${own('vitest.mjs')}`,
    ];
  if (runner === 'jest')
    return [
      ...given,
      ...['--ci', '--bail=0', '--watch=false', '--watchAll=false', '--passWithNoTests', '--forceExit'],
      ...projects.map((name) => `--selectProjects=${name}`),
      ...(patterns ? [`--filter=${own('jest-filter.cjs')}`] : []),
      `--reporters=${own('jest.cjs')}`,
    ];
  return [...given, ...specs, '--no-bail', '--no-watch', `--reporter=${own('mocha.cjs')}`];
}

export function commandLineOf(job: Job, root: string): CommandLine {
  const { runner, cwd, patterns } = job;
  const manifest = findUp(cwd, join('node_modules', runner, 'package.json'));
  if (!manifest)
    throw new UsageError(
      `decotest compare runs the project's own ${RUNNER_TITLES[runner]}, which is not installed in ${relativePath(cwd, root) || 'this folder'}; install it, or name another runner with --compat`,
    );
  const { version, bin } = readManifest(manifest);
  const packageFolder = realPathOf(dirname(manifest));
  const { args = [], env = {}, nodeOptions = [], unread } = testScriptOf(cwd, runner) ?? {};
  const isBailCount = (index: number): boolean =>
    runner === 'jest' && args[index - 1] === '--bail' && /^\d+$/.test(args[index] ?? '');
  const scriptArgs = args.filter((arg, index) => !UNWANTED[runner].test(arg) && !isBailCount(index));
  // The runner's own workers inherit only the flags that are in `NODE_OPTIONS`.
  const inherited = nodeOptions.filter((flag) => process.allowedNodeEnvironmentFlags.has(flag));
  const options = [process.env.NODE_OPTIONS ?? [], inherited.map((flag) => JSON.stringify(flag))].flat();
  return {
    args: [
      ...nodeOptions.filter((flag) => !inherited.includes(flag)),
      join(packageFolder, String(objectOf(bin)[runner] ?? bin)),
      ...argumentsOf(job, scriptArgs),
    ],
    env: { ...process.env, ...env, ...(options.length > 0 && { NODE_OPTIONS: options.join(' ') }) },
    request: { patterns, packageFolder, majorVersion: Number.parseInt(String(version), 10) },
    title: `${RUNNER_TITLES[runner]} ${version}`,
    scriptArgs,
    unread,
  };
}
