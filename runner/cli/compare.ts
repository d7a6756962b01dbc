import { dirname, resolve } from 'node:path';
import { findUp, isFile, realPathOf } from '../../src/platform/files.js';
import { compatPart } from '../../src/platform/lazy.js';
import { realTime } from '../../src/platform/real-time.js';
import type { CompatName } from '../config/defaults.js';
import { runnerOfProject } from '../config/detect-runner.js';
import type { RunOptions } from '../config/options.js';
import type { ResolvedOptions } from '../config/project.js';
import { UsageError } from '../config/usage-error.js';
import { isOwnConfig, resolveOptions, runOptionsOf } from '../host/config/resolve-options.js';
import { forTerminal } from '../reporting/reporters/text.js';
import type { Invocation } from './invocation.js';
import type { Signals } from './signals.js';

export interface Comparison {
  readonly options: ResolvedOptions;
  /** The other runner's config file, if `--config` names one. */
  readonly config: string | undefined;
  /** The time that loading the configs took, which is part of decotest's time. */
  readonly resolveMs: number;
  readonly signals: Signals;
  write(text: string): void;
}

/** The command's side of runner/compat. */
export interface CompatCompare {
  compare(comparison: Comparison): Promise<boolean>;
}

/** Detects the project's runner. Returns undefined if decotest's config names it, or leaves that to its projects. */
async function detectedRunner(options: RunOptions): Promise<CompatName | undefined> {
  const { compat, projects, root } = await runOptionsOf(options);
  if (compat || projects) return undefined;
  const runner = runnerOfProject(dirname(findUp(root, 'package.json') ?? resolve(root, 'package.json')));
  if (runner) return runner;
  throw new UsageError(
    'decotest compare found no sign of Vitest, Jest or Mocha in this project; name the runner with --compat',
  );
}

export async function compareCommand({ paths, options: flags, signals }: Invocation): Promise<number> {
  const given = { ...flags, ...(paths.length > 0 && { files: paths }) };
  const named = flags.config && realPathOf(resolve(flags.config));
  const config = named && isFile(named) && !isOwnConfig(named) ? named : undefined;
  const compat = flags.compat ?? (await detectedRunner(config ? { ...given, config: undefined } : given));
  const startedAt = realTime.now();
  const options = await resolveOptions({ ...given, ...(compat && { compat }) });
  const agree = await (compatPart() as CompatCompare).compare({
    options,
    config,
    resolveMs: realTime.now() - startedAt,
    signals,
    write: (text) => void process.stdout.write(forTerminal(text, false)),
  });
  return signals.exitCode ?? (agree ? 0 : 1);
}
