// Starts the workers that the same command began with last time, so that they boot while the host is still loading.
// The run takes one only if it would have started it in exactly that way, and until then it runs none of the project's code.

import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';

import { join } from 'node:path';
import { perProcess } from '../../../src/platform/per-process.js';
import { stateFolder } from '../../modules/loader/cache-folder.js';
import { type Spawned, type Spawning, spawnWorker } from './spawn.js';

/** Stands for the run's temporary folder. */
const PLACEHOLDER = '<temporary>';

export interface Early {
  readonly temporaryRoot: string;
  /** By the JSON of how each was started. */
  readonly workers: Map<string, Spawned>;
}

/** `stored` is the file's text, which is known only in the process of the command. */
const state: { early?: Early; stored?: string } = perProcess('earlyWorkers', () => ({}));

function pathOfStore(): string {
  return join(stateFolder(process.cwd()), 'first-workers.json');
}

function commandLine(): string {
  return JSON.stringify([process.cwd(), process.argv]);
}

export function makeTemporaryRoot(): string {
  return realpathSync.native(mkdtempSync(join(process.getBuiltinModule('node:os').tmpdir(), 'decotest-')));
}

export function startEarlyWorkers(): void {
  try {
    state.stored = '';
    state.stored = readFileSync(pathOfStore(), 'utf8');
    const [command, plan] = state.stored.split('\n');
    if (command !== commandLine() || !plan) return;
    const temporaryRoot = makeTemporaryRoot();
    const workers = new Map<string, Spawned>();
    state.early = { temporaryRoot, workers };
    process.on('exit', () => {
      for (const { child } of workers.values()) child.kill('SIGKILL');
      if (state.early) rmSync(temporaryRoot, { recursive: true, force: true });
    });
    for (const spawning of JSON.parse(plan) as Spawning[]) {
      const placed = relocate(spawning, PLACEHOLDER, temporaryRoot);
      const spawned = spawnWorker(placed);
      spawned.child.on('error', () => {});
      workers.set(JSON.stringify(placed), spawned);
    }
  } catch {
    // The run starts its workers itself.
  }
}

/** Whether `startEarlyWorkers` has found what an earlier run stored. */
export function hasRunHere(): boolean {
  return Boolean(state.stored);
}

/** The folder is in the loader's options too, which are JSON themselves. */
function relocate(spawning: Spawning, from: string, to: string): Spawning {
  const [before, after] = [from, to].map((path) => JSON.stringify(path)) as [string, string];
  const env = Object.entries(spawning.env).map(([name, value]) => [name, value?.replace(before, () => after)]);
  return { ...spawning, env: Object.fromEntries(env), filePrefix: to + spawning.filePrefix.slice(from.length) };
}

export function takeEarlyWorkers(): Early | undefined {
  const { early } = state;
  state.early = undefined;
  return early;
}

/** Returns the file that makes the next run start these workers early, unless it says so already. */
export function storeForNextRun(
  spawnings: readonly Spawning[],
  temporaryRoot: string,
): [path: string, text: string] | undefined {
  const text = `${commandLine()}\n${JSON.stringify(spawnings.map((one) => relocate(one, temporaryRoot, PLACEHOLDER)))}`;
  return state.stored === undefined || state.stored === text ? undefined : [pathOfStore(), text];
}
