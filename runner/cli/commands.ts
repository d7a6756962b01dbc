import type { Invocation } from './invocation.js';

interface Command {
  readonly flags: readonly string[];
  /** Returns the exit code. */
  run(invocation: Invocation): Promise<number>;
}

const COMMON = ['project', 'config', 'no-cache', 'pass-with-no-tests'];

export const COMMANDS: Readonly<Record<string, Command>> = {
  check: {
    flags: [...COMMON, 'quiet', 'strict', 'watch', 'reporter'],
    run: async (invocation) =>
      invocation.options.watch
        ? (await import('./check-watch.js')).watchCheck(invocation)
        : (await import('./check.js')).checkCommand(invocation),
  },
  fixtures: {
    flags: ['plan', 'filter', 'tag', 'import', 'workers', 'timeout', 'verbose', ...COMMON],
    run: async (invocation) => (await import('./fixtures.js')).fixturesCommand(invocation),
  },
  merge: {
    flags: ['reporter', 'coverage', 'config', 'quiet', 'verbose'],
    run: async (invocation) => (await import('./merge.js')).mergeCommand(invocation),
  },
  compare: {
    flags: ['compat', 'config', 'project', 'workers', 'isolate', 'no-cache'],
    run: async (invocation) => (await import('./compare.js')).compareCommand(invocation),
  },
  diagnose: {
    flags: ['filter', 'budget', 'config', 'no-cache'],
    run: async (invocation) => (await import('./diagnose.js')).diagnoseCommand(invocation),
  },
  init: { flags: [], run: async (invocation) => (await import('./init.js')).initCommand(invocation) },
};
