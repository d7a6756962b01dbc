import { join } from 'node:path';
import { removeFolder, writeAtomically } from '../../../src/platform/files.js';
import { ownFolder } from '../../../src/platform/installation.js';
import { describeThrown } from '../../../src/values/show.js';
import { UsageError } from '../../config/usage-error.js';
import { LOADER_VARIABLE } from '../../modules/loader/cache-folder.js';
import type { LoaderOptions } from '../../modules/loader/options.js';
import { RESOLVE_FLAG } from '../../modules/loader/targets.js';
import { type Early, makeTemporaryRoot, storeForNextRun } from './early-workers.js';
import { type Spawned, type Spawning, spawnWorker, withInherited } from './spawn.js';
import { lacksSnapshot, StartupSnapshot } from './startup-snapshot.js';
import { DEBUGGER_FLAGS } from './stuck-worker.js';
import { Watchdog } from './watchdog.js';
import { WorkerProcess } from './worker-process.js';

/** Loading gets at least this long per module, however short the test timeout is. */
const MIN_LOAD_LIMIT_MS = 5000;

/** Each start holds the host up for a moment. */
const MAX_EARLY = 2;

/** A run that starts this many workers gains from a start-up snapshot even if it is never used again. */
const WORTH_A_SNAPSHOT = 6;

/** What a worker is started with. */
export interface LaunchOptions {
  readonly loader: LoaderOptions;
  /** The working directory, if it is not the loader's root. */
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string>>;
  readonly timeout: number;
  readonly nodeOptions?: readonly string[];
}

/** The variables with which a worker starts, apart from decotest's own. */
export function environmentOf({ loader, cwd = loader.root, env }: LaunchOptions): NodeJS.ProcessEnv {
  return withInherited({ PWD: cwd, ...env });
}

/** Most of Node's flags could run the project's code or read its files, or change what a start-up snapshot would hold. */
function hasPlainFlags({ nodeOptions = [] }: LaunchOptions): boolean {
  return nodeOptions.every((flag) => flag.startsWith('--conditions='));
}

/** Starts the worker processes of one run, and ensures that neither they nor their temporary files outlive it. */
export class Workers {
  readonly temporaryRoot: string;
  readonly alive = new Set<WorkerProcess>();
  private readonly watchdog: Watchdog;
  private readonly env = { ...process.env };
  private readonly ahead = new Map<number, { worker: WorkerProcess; key: string }>();
  private snapshot: StartupSnapshot | undefined;
  private started = 0;
  private hasFirst = false;
  private readonly first: [LaunchOptions, id: number][] = [];

  constructor(private readonly early?: Early) {
    try {
      this.temporaryRoot = early?.temporaryRoot ?? makeTemporaryRoot();
    } catch (thrown) {
      throw new UsageError(
        `cannot make a temporary folder (${describeThrown(thrown)}); set TMPDIR to one that is writable`,
      );
    }
    this.watchdog = new Watchdog(this.temporaryRoot);
  }

  /** Starts workers before there is work for them, so that they boot while the host gets ready. */
  startAhead(launches: readonly LaunchOptions[]): void {
    for (const [index, options] of launches.entries())
      this.ahead.set(index + 1, { worker: this.start(options, index + 1), key: JSON.stringify(options) });
  }

  /** Marks the workers so far as those that the run began with. */
  noteFirst(): void {
    this.hasFirst = true;
  }

  /** Lets the next run of this command start early the workers that this one began with, and from a snapshot. */
  async prepareNextRun(): Promise<void> {
    await this.snapshot?.building;
    const spawnings = this.first.map(([options, id]) => this.spawningOf(options, id, id, false));
    const file = storeForNextRun(spawnings, this.temporaryRoot);
    try {
      if (file) writeAtomically(...file);
    } catch {
      // The store only saves time.
    }
  }

  /**
   * @param id Numbers the concurrent workers from 1. A replacement reuses its predecessor's id.
   * @param inspector Who opens the inspector: Node, because of `--inspect-brk`, or the worker itself.
   */
  start(options: LaunchOptions, id: number, inspector?: 'node' | 'worker'): WorkerProcess {
    const inspected = inspector === 'node';
    const booted = this.ahead.get(id);
    this.ahead.delete(id);
    if (booted && this.alive.has(booted.worker) && booted.key === JSON.stringify(options)) return booted.worker;
    booted?.worker.kill();
    const spawning = this.spawningOf(options, id, ++this.started, inspected);
    // Early workers show that this command has run here before. A cache that starts empty, as in CI, may never be used again.
    if (this.early || this.started >= WORTH_A_SNAPSHOT) this.snapshot?.build();
    if (!this.hasFirst && this.started === id && id <= MAX_EARLY && hasPlainFlags(options) && !inspected)
      this.first.push([options, id]);
    const loadLimitMs = options.timeout && Math.max(options.timeout, MIN_LOAD_LIMIT_MS);
    const launch = {
      ...(this.takeEarly(spawning) ?? spawnWorker(spawning, this.env)),
      loadLimitMs,
      inspected: inspector !== undefined,
    };
    const worker = new WorkerProcess(launch, (gone) => {
      this.alive.delete(gone);
      if (gone.pid !== undefined) this.watchdog.forget(gone.pid);
    });
    this.alive.add(worker);
    if (worker.pid !== undefined) this.watchdog.watch(worker.pid);
    return worker;
  }

  private spawningOf(options: LaunchOptions, id: number, number: number, inspected: boolean): Spawning {
    const { cwd = options.loader.root, nodeOptions = [] } = options;
    const flags = inspected
      ? [RESOLVE_FLAG, ...nodeOptions, '--inspect-brk']
      : [...this.snapshotFlags(options), RESOLVE_FLAG, ...nodeOptions, ...DEBUGGER_FLAGS];
    return {
      args: [...flags, '--require', join(ownFolder, 'register.cjs'), join(ownFolder, 'worker.cjs')],
      cwd,
      env: {
        PWD: cwd,
        ...options.env,
        [LOADER_VARIABLE]: JSON.stringify(options.loader),
        DECOTEST_WORKER_ID: String(id),
      },
      filePrefix: join(this.temporaryRoot, `worker-${number}`),
      inspected,
    };
  }

  private snapshotFlags(options: LaunchOptions): string[] {
    const { cacheFolder } = options.loader;
    const hasOtherFlags = !hasPlainFlags(options) || (options.env?.NODE_OPTIONS ?? this.env.NODE_OPTIONS);
    if (!cacheFolder || hasOtherFlags || !lacksSnapshot()) return [];
    this.snapshot ??= new StartupSnapshot(cacheFolder);
    return this.snapshot.flags();
  }

  private takeEarly(spawning: Spawning): Spawned | undefined {
    const key = JSON.stringify(spawning);
    const spawned = this.early?.workers.get(key);
    const { pid, exitCode, signalCode } = spawned?.child ?? {};
    const isAlive = pid !== undefined && exitCode === null && signalCode === null;
    if (isAlive && this.early?.workers.delete(key)) return spawned;
    // They would write to the same files as the ones that replace them.
    for (const { child } of this.early?.workers.values() ?? []) child.kill('SIGKILL');
    this.early?.workers.clear();
    return undefined;
  }

  close(): void {
    for (const { child } of this.early?.workers.values() ?? []) child.kill('SIGKILL');
    for (const worker of this.alive) {
      worker.kill();
      if (worker.pid !== undefined) this.watchdog.forget(worker.pid);
    }
    this.watchdog.close();
    try {
      removeFolder(this.temporaryRoot);
    } catch {
      // A test's teardown has already reported any of its files that cannot be removed.
    }
  }
}
