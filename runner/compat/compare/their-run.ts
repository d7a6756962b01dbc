// Runs the project's own Vitest, Jest or Mocha in a child process, and reads its results.

import { spawn } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { readIfPresent, realPathOf, removeFolder } from '../../../src/platform/files.js';
import { HAS_PROCESS_GROUPS, killTree } from '../../../src/platform/system.js';
import { relativePath } from '../../../src/source/location.js';
import type { SignalSource } from '../../host/live/signal-source.js';
import { FOLDER_VARIABLE, type OuterError, REQUEST_FILE, RESULTS_FILE, type Results } from '../reporters/exchange.js';
import type { CommandLine } from './command-line.js';
import type { PlannedJob } from './jobs.js';

export interface TheirRun {
  /** Undefined if the runner wrote no report, or a signal ended it. Its paths start at the root. */
  readonly results: Results | undefined;
  /** The exit code, or the signal that ended the process. */
  readonly exit: number | string;
  readonly output: string;
}

function runToEnd(
  { args, env }: CommandLine,
  cwd: string,
  folder: string,
  signals: SignalSource,
): Promise<number | string> {
  // The output goes to a file, because a process that a test leaves behind would keep a pipe open.
  const output = openSync(join(folder, 'output'), 'a');
  const child = spawn(process.execPath, args, {
    cwd,
    env: { ...env, [FOLDER_VARIABLE]: folder },
    stdio: ['ignore', output, output],
    detached: HAS_PROCESS_GROUPS,
  });
  closeSync(output);
  signals.running = {
    // On Windows, the console has already sent Ctrl-C to the runner.
    interrupt: () => void (HAS_PROCESS_GROUPS && process.kill(-(child.pid as number), 'SIGINT')),
    kill: () => {
      killTree(child);
      removeFolder(folder);
    },
  };
  return new Promise((done) => {
    child.on('error', ({ message }) => done(message));
    child.on('exit', (code, signal) => {
      signals.running = undefined;
      // A server that a test has left running would hold its port during decotest's run.
      killTree(child);
      done(code ?? String(signal));
    });
  });
}

export async function runTheirs(
  job: PlannedJob,
  command: CommandLine,
  root: string,
  signals: SignalSource,
): Promise<TheirRun> {
  const folder = mkdtempSync(join(tmpdir(), 'decotest-compare-'));
  try {
    writeFileSync(join(folder, REQUEST_FILE), JSON.stringify(command.request));
    const exit = await runToEnd(command, job.cwd, folder, signals);
    const json = typeof exit === 'number' ? readIfPresent(join(folder, RESULTS_FILE)) : undefined;
    const written: Results | undefined = json ? JSON.parse(json) : undefined;
    const located = <Item extends Omit<OuterError, 'message'>>(item: Item): Item => ({
      ...item,
      file: item.file && relativePath(realPathOf(resolve(job.cwd, item.file)), root),
      project: job.projectNameOf(item.project),
    });
    return {
      results: written && { tests: written.tests.map(located), errors: written.errors.map(located) },
      exit,
      output: readIfPresent(join(folder, 'output')) ?? '',
    };
  } finally {
    removeFolder(folder);
  }
}
