import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { realPathOf, removeFolder } from '../../../src/platform/files.js';
import { ownFolder } from '../../../src/platform/installation.js';
import { describeThrown } from '../../../src/values/show.js';
import { UsageError } from '../../config/usage-error.js';
import { LOADER_VARIABLE } from '../../modules/loader/cache-folder.js';
import type { LoaderOptions } from '../../modules/loader/options.js';
import { RESOLVE_FLAG } from '../../modules/loader/targets.js';
import { DEBUGGER_FLAGS } from './stuck-worker.js';
import { Watchdog } from './watchdog.js';
import { WorkerProcess } from './worker-process.js';

/** Loading gets at least this long per module, however short the test timeout is. */
const MIN_LOAD_LIMIT_MS = 5000;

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
export function environmentOf(
  { loader, cwd = loader.root, env }: LaunchOptions,
  inherited = process.env,
): NodeJS.ProcessEnv {
  return { NODE_ENV: 'test', ...inherited, PWD: cwd, ...env };
}

/** Starts the worker processes of one run, and ensures that neither they nor their temporary files outlive it. */
export class Workers {
  readonly temporaryRoot: string;
  readonly alive = new Set<WorkerProcess>();
  private readonly watchdog: Watchdog;
  private readonly env = { ...process.env };
  private readonly ahead = new Map<number, { worker: WorkerProcess; key: string }>();
  private started = 0;

  constructor() {
    try {
      this.temporaryRoot = realPathOf(mkdtempSync(join(tmpdir(), 'decotest-')));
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

  /** @param id Numbers the concurrent workers from 1. A replacement reuses its predecessor's id. */
  start(options: LaunchOptions, id: number, inspected = false): WorkerProcess {
    const booted = this.ahead.get(id);
    this.ahead.delete(id);
    if (booted && this.alive.has(booted.worker) && booted.key === JSON.stringify(options)) return booted.worker;
    booted?.worker.kill();
    const { cwd = options.loader.root } = options;
    const flags = [RESOLVE_FLAG, ...(options.nodeOptions ?? []), ...(inspected ? ['--inspect-brk'] : DEBUGGER_FLAGS)];
    const launch = {
      args: [...flags, '--require', join(ownFolder, 'register.cjs'), join(ownFolder, 'worker.cjs')],
      cwd,
      env: {
        ...environmentOf(options, this.env),
        [LOADER_VARIABLE]: JSON.stringify(options.loader),
        DECOTEST_WORKER_ID: String(id),
      },
      filePrefix: join(this.temporaryRoot, `worker-${++this.started}`),
      loadLimitMs: options.timeout && Math.max(options.timeout, MIN_LOAD_LIMIT_MS),
      inspected,
    };
    const worker = new WorkerProcess(launch, (gone) => {
      this.alive.delete(gone);
      if (gone.pid !== undefined) this.watchdog.forget(gone.pid);
    });
    this.alive.add(worker);
    if (worker.pid !== undefined) this.watchdog.watch(worker.pid);
    return worker;
  }

  close(): void {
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
