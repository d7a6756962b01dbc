// What happens between two test files that share a worker.

import { syncBuiltinESMExports } from 'node:module';
import { lazyModule } from '../../../src/platform/lazy.js';
import { nextTurn, realTime } from '../../../src/platform/real-time.js';
import type { MaybePromise } from '../../../src/values/maybe-promise.js';
import type { Registry } from '../../modules/loader/registry.js';
import { BuiltIns, commonBuiltIns } from './built-ins.js';
import { saveGlobals } from './fakes.js';
import { ProcessState } from './process-state.js';
import { StartedTimers } from './timers.js';

/** How long a finishing worker waits for pending timers. */
export const DRAIN_MS = 1000;
/** How long to wait for a file's pending work to finish, which is cheaper than starting a new worker. */
const SETTLE_MS = 60;
/** Open sockets do not affect the next file, and connection pools and keep-alive agents always hold some. */
const HARMLESS = /Req|^(TCPSocketWrap|TLSWrap|PipeWrap|TTYWrap)$/;
const MAX_HEAP_SHARE = 0.5;

const v8 = lazyModule<typeof import('node:v8')>('node:v8');
const { getActiveResourcesInfo } = process;

export interface Isolation {
  /** Watches one more object that a file may patch. */
  watch(holder: object, name: string): void;
  /** Starts watching a lazy global that a file mentions, and so may replace. Without a name, any may be in use. */
  includeGlobal(name?: string): void;
  /** Until the returned function is called, changes belong to the worker, not to the current file. */
  share(file?: string): () => void;
  /** Cleans up after a file, and returns whether the worker can run another. */
  afterFile(file: string): MaybePromise<boolean>;
  /** A note for failures, about what earlier files left changed. */
  readonly note?: string;
}

function busyResources(): number {
  return getActiveResourcesInfo().filter((kind) => !HARMLESS.test(kind)).length;
}

abstract class StateWatcher {
  protected readonly state: ProcessState;
  protected sharing = 0;
  private readonly builtIns: BuiltIns | undefined;

  /** @param isThorough Whether to watch every built-in, or only those that tests commonly patch. */
  constructor(isThorough = true) {
    this.state = new ProcessState(isThorough);
    if (isThorough) this.builtIns = new BuiltIns(this.state);
    else for (const [holder, name] of commonBuiltIns()) this.state.watch(holder, name);
  }

  watch(holder: object, name: string): void {
    if (this.builtIns) this.builtIns.watchClasses(holder, name);
    else this.state.watch(holder, name);
  }

  includeGlobal(name?: string): void {
    if (this.builtIns) this.builtIns.includeLazyGlobals(name);
    else if (name) this.state.includeGlobal(name);
  }

  share(): () => void {
    const accept = this.state.share();
    this.sharing++;
    return () => {
      this.sharing--;
      accept();
    };
  }
}

/** The default isolation: files share all state, except that commonly faked globals are restored. */
export class SharedState extends StateWatcher implements Isolation {
  private readonly restoreFakes = saveGlobals();
  /** For each change's label, the file that made the change. */
  private readonly changedBy = new Map<string, string>();

  constructor() {
    super(false);
  }

  get note(): string | undefined {
    if (this.changedBy.size === 0) return undefined;
    const byFile = new Map<string, string[]>();
    for (const [label, file] of this.changedBy) byFile.set(file, [...(byFile.get(file) ?? []), label]);
    const summaries = [...byFile]
      .slice(-5)
      .map(
        ([file, labels]) => `${file} left ${labels.slice(0, 8).join(', ')}${labels.length > 8 ? ', …' : ''} changed`,
      );
    return `earlier in this worker, ${summaries.join('; ')}; --isolate=modules restores such changes, and gives each file fresh modules`;
  }

  afterFile(file: string): boolean {
    this.restoreFakes();
    const labels = this.state.changes().map(({ label }) => label);
    for (const label of this.changedBy.keys()) if (!labels.includes(label)) this.changedBy.delete(label);
    for (const label of labels) if (!this.changedBy.has(label)) this.changedBy.set(label, file);
    return true;
  }
}

export interface ResetOptions {
  readonly registry: Registry;
  /** Timers due later than this are cleared, because they would never fire if the file had its own worker. */
  readonly drainMs: number;
  /** Runs the `beforeExit` and `exit` listeners that the file added, as if its process were ending. */
  runExitListeners(isFromFile: (event: string, listener: unknown) => boolean): void;
  /** Resets any other per-file state. */
  reset(): void;
}

/** `--isolate=modules`: restores the worker to its initial state after each file. */
export class FreshModules extends StateWatcher implements Isolation {
  private readonly timers: StartedTimers;
  private busyAtStart = busyResources();

  constructor(private readonly options: ResetOptions) {
    super();
    const accept = super.share();
    this.timers = new StartedTimers(() => this.sharing > 0);
    accept();
    options.registry.pin();
  }

  override share(file?: string): () => void {
    const [end, busy] = [super.share(), busyResources()];
    return () => {
      end();
      this.busyAtStart += Math.max(0, busyResources() - busy);
      if (file !== undefined) this.options.registry.pin([file]);
    };
  }

  async afterFile(): Promise<boolean> {
    const { state, options } = this;
    this.timers.clearBeyond(options.drainMs);
    const giveUpAt = realTime.now() + SETTLE_MS;
    while (busyResources() > this.busyAtStart) {
      // The file's leftover work goes on while this worker shuts down, so its failures are still reported.
      if (realTime.now() > giveUpAt) return false;
      await new Promise<void>((resolve) => realTime.setTimeout(resolve, 2));
      await nextTurn();
      this.timers.clearBeyond(options.drainMs);
    }
    this.busyAtStart = busyResources();
    options.runExitListeners((event, listener) => !state.hasListener(event, listener));
    options.reset();
    options.registry.reset();
    const changes = state.changes();
    const isRestored = changes.map((change) => change.undo()).every(Boolean);
    if (changes.length > 0) syncBuiltinESMExports();
    // A package that keeps whatever files register with it would eventually exhaust the heap.
    const { used_heap_size: used, heap_size_limit: limit } = v8().getHeapStatistics();
    return isRestored && used < limit * MAX_HEAP_SHARE;
  }
}
