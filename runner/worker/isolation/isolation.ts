// What happens between two test files that share a worker.

import { syncBuiltinESMExports } from 'node:module';
import { lazyModule } from '../../../src/platform/lazy.js';
import { nextTurn, realTime } from '../../../src/platform/real-time.js';
import type { MaybePromise } from '../../../src/values/maybe-promise.js';
import type { Registry } from '../../modules/loader/registry.js';
import { noteGlobals } from './fakes.js';
import { builtInHolders, ProcessState } from './process-state.js';
import { StartedTimers } from './timers.js';

/** A worker that lingered would wait this long for a timer. */
export const DRAIN_MS = 1000;
/** What is about to end by itself is waited for, because a new worker costs more. */
const SETTLE_MS = 60;
/** An open socket does nothing to the next file, and a pool or a keep-alive has them all the time. */
const HARMLESS = /Req|^(TCPSocketWrap|TLSWrap|PipeWrap|TTYWrap)$/;
const MAX_HEAP_SHARE = 0.5;

const v8 = lazyModule<typeof import('node:v8')>('node:v8');
const { getActiveResourcesInfo } = process;

export interface Isolation {
  /** Watches one more object that a file may patch. */
  watch(holder: object, name: string): void;
  /** A file that names one of Node's lazy globals may replace it. */
  includeGlobal(name: string): void;
  /** What changes until the function that it gives is called belongs to the worker, not to the file. */
  share(file?: string): () => void;
  /** Gives whether the worker is fit for another file. */
  afterFile(file: string): MaybePromise<boolean>;
  /** What a failure is to be told of earlier files. */
  readonly note?: string;
}

function busyResources(): number {
  return getActiveResourcesInfo().filter((kind) => !HARMLESS.test(kind)).length;
}

abstract class StateWatcher {
  protected readonly state: ProcessState;
  protected sharing = 0;
  private readonly holders = builtInHolders();

  constructor() {
    this.state = new ProcessState(this.holders);
  }

  watch(holder: object, name: string): void {
    if (!this.holders.has(holder)) this.holders.set(holder, name);
    this.state.watch(holder, name);
  }

  includeGlobal(name: string): void {
    this.state.includeGlobal(name);
  }

  share(): () => void {
    const before = new ProcessState(this.holders);
    this.sharing++;
    return () => {
      this.sharing--;
      for (const change of before.changes()) change.acceptIn(this.state);
    };
  }
}

/** The default: files share all, apart from what is commonly faked and forgotten. */
export class SharedState extends StateWatcher implements Isolation {
  private readonly restoreFakes = noteGlobals();
  /** The file that left each thing changed. */
  private readonly leftBy = new Map<string, string>();

  get note(): string | undefined {
    if (this.leftBy.size === 0) return undefined;
    const byFile = new Map<string, string[]>();
    for (const [label, file] of this.leftBy) byFile.set(file, [...(byFile.get(file) ?? []), label]);
    const told = [...byFile]
      .slice(-5)
      .map(
        ([file, labels]) => `${file} left ${labels.slice(0, 8).join(', ')}${labels.length > 8 ? ', …' : ''} changed`,
      );
    return `earlier in this worker, ${told.join('; ')}; --isolate=modules puts such things back, and gives each file its modules anew`;
  }

  afterFile(file: string): boolean {
    this.restoreFakes();
    const labels = this.state.changes().map(({ label }) => label);
    for (const label of this.leftBy.keys()) if (!labels.includes(label)) this.leftBy.delete(label);
    for (const label of labels) if (!this.leftBy.has(label)) this.leftBy.set(label, file);
    return true;
  }
}

export interface ResetOptions {
  readonly registry: Registry;
  /** A timer that is due later than this would never have fired in a worker of the file's own. */
  readonly drainMs: number;
  /** Runs the listeners for the process's end that the file has added, as its own process would. */
  runEndingListeners(isFiles: (event: string, listener: unknown) => boolean): void;
  /** Whatever else is to be put back. */
  reset(): void;
}

/** `--isolate=modules`: each file finds the worker as it began. */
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
      // What is left of the file runs on in this worker, which lingers, and so still reports its failures.
      if (realTime.now() > giveUpAt) return false;
      await new Promise<void>((resolve) => realTime.setTimeout(resolve, 2));
      await nextTurn();
      this.timers.clearBeyond(options.drainMs);
    }
    this.busyAtStart = busyResources();
    options.runEndingListeners((event, listener) => !state.hasListener(event, listener));
    options.reset();
    options.registry.reset();
    const changes = state.changes();
    const isRestored = changes.map((change) => change.undo()).every(Boolean);
    if (changes.length > 0) syncBuiltinESMExports();
    // A package that keeps what the files register with it would fill the memory in the end.
    const { used_heap_size: used, heap_size_limit: limit } = v8().getHeapStatistics();
    return isRestored && used < limit * MAX_HEAP_SHARE;
  }
}
