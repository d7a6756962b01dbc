import type { Resolved } from '../host/read-settings.js';
import type { RunOptions } from '../settings/options.js';
import type { Signals } from './signals.js';

export interface Invocation {
  /** The arguments after the command's name. */
  readonly paths: string[];
  /** What the flags say. */
  readonly options: RunOptions;
  readonly flags: ReadonlySet<string>;
  readonly signals: Signals;
  /** Reads the settings, and lays the paths and the flags over them. */
  resolve(): Promise<Resolved>;
}

interface Command {
  readonly flags: readonly string[];
  /** Gives the exit code. */
  run(invocation: Invocation): Promise<number>;
}

const COMMON = ['config', 'no-cache', 'pass-with-no-tests'];

export const COMMANDS: Readonly<Record<string, Command>> = {
  check: {
    flags: [...COMMON, 'quiet', 'strict'],
    run: async (invocation) => (await import('./check.js')).checkCommand(invocation),
  },
  fixtures: {
    flags: ['plan', 'filter', 'tag', 'import', 'workers', 'timeout', 'verbose', ...COMMON],
    run: async (invocation) => (await import('./fixtures.js')).fixturesCommand(invocation),
  },
  merge: {
    flags: ['reporter', 'quiet', 'verbose'],
    run: async (invocation) => (await import('./merge.js')).mergeCommand(invocation),
  },
  init: { flags: [], run: async (invocation) => (await import('./init.js')).initCommand(invocation) },
};
