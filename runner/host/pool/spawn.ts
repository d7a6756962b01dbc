// Starts a worker's process. runner/boot.ts does that too, before the rest of decotest has loaded, so this imports little.

import type { ChildProcess } from 'node:child_process';
import { openSync } from 'node:fs';
import { HAS_PROCESS_GROUPS, PIPES_ARE_TWO_WAY } from '../../../src/platform/system.js';

export interface Spawning {
  args: string[];
  cwd: string;
  /** The variables besides those that it inherits. */
  env: NodeJS.ProcessEnv;
  /** The path prefix of the worker's journal and output files. */
  filePrefix: string;
  /** Set for `--inspect`: the worker's stderr is inherited, to show the debugger's URL. */
  inspected?: boolean;
}

export interface Spawned {
  readonly child: ChildProcess;
  readonly journal: number;
  readonly output: number;
}

export function withInherited(env: NodeJS.ProcessEnv, inherited = process.env): NodeJS.ProcessEnv {
  return { NODE_ENV: 'test', ...inherited, ...env };
}

export function spawnWorker({ args, cwd, env, filePrefix, inspected }: Spawning, inherited = process.env): Spawned {
  const [journal, output] = [openSync(`${filePrefix}.journal`, 'a+'), openSync(`${filePrefix}.output`, 'a+')];
  // In a process group of its own, so that Ctrl-C reaches only the host, and what a test started can be ended with it.
  const child = process.getBuiltinModule('node:child_process').spawn(process.execPath, args, {
    cwd,
    env: withInherited(env, inherited),
    detached: HAS_PROCESS_GROUPS,
    stdio: [
      'ignore',
      output,
      inspected ? 'inherit' : output,
      'pipe',
      journal,
      ...(PIPES_ARE_TWO_WAY ? [] : ['pipe' as const]),
    ],
  });
  return { child, journal, output };
}
