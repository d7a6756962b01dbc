// What happens between two test files that share a worker.

import { syncBuiltinESMExports } from 'node:module';
import { lazyModule } from '../../../src/platform/lazy.js';
import { nextTurn, realTime } from '../../../src/platform/real-time.js';
import type { MaybePromise } from '../../../src/values/maybe-promise.js';
import type { Layer, Registry } from '../../modules/loader/registry.js';

import { BuiltIns, commonBuiltIns } from './built-ins.js';
import { saveGlobals } from './fakes.js';
import { ProcessState } from './process-state.js';
import { StartedTimers } from './timers.js';

/** How long a finishing worker waits for pending timers. */
export const DRAIN_MS = 1000;
/** How long to wait for a file's pending work to finish, which is cheaper than starting a new worker. */
const SETTLE_MS = 60;
const HARMLESS = /Req|^(PipeWrap|TTYWrap)$/;
const SOCKET = /^(TCPSocketWrap|TLSWrap)$/;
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
  /** Called when a fresh package starts to load. Returns a function to call when it has loaded. */
  loadingFresh?(file: string): (() => void) | undefined;
  /** Cleans up after a file, and returns whether the worker can run another. */
  afterFile(file: string): MaybePromise<boolean>;
  /** A note for failures, about what earlier files left changed. */
  readonly note?: string;
}

abstract class StateWatcher {
  protected readonly state: ProcessState;
  private sharing = 0;
  private readonly builtIns: BuiltIns | undefined;

  /** @param isThorough Whether to watch every built-in, or only those that tests commonly patch. */
  constructor(isThorough = true) {
    this.builtIns = isThorough ? BuiltIns.watch() : undefined;
    this.state = this.builtIns?.state ?? new ProcessState(false);
    if (!isThorough) for (const [holder, name] of commonBuiltIns()) this.state.watch(holder, name);
  }

  get isSharing(): boolean {
    return this.sharing > 0;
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
  readonly layers: readonly Layer[];
  /** Timers due later than this are cleared, because they would never fire if the file had its own worker. */
  readonly drainMs: number;
  /** Runs the `beforeExit` and `exit` listeners that the file added, as if its process were ending. */
  runExitListeners(isFromFile: (event: string, listener: unknown) => boolean): void;
  /** Whether the current file is likely to use a 'worker' fixture. */
  mayPin(): boolean;
  /** Resets any other per-file state. */
  reset(): void;
  /** Returns false if the next file could still see a change to the DOM. */
  resetDom(): Promise<boolean>;
}

/** `--isolate=modules` and `packages`: restores the worker to its initial state after each file. */
export class FreshModules extends StateWatcher implements Isolation {
  private readonly timers: StartedTimers;
  /** A pool that outlives the file may keep its sockets. A fresh package's would pile up, one pool for each file. */
  private mayKeepSockets: boolean;
  /** How many timers, servers and so on of each kind were there before the file, or belong to the worker. */
  private expected: Map<string, number>;
  /** By a package's entry, the labels of what its loading changes. They stay if a wider fixture comes to depend on it. */
  private readonly changedByPackage = new Map<string, string[]>();

  private readonly unmeasured = new Set<string>();

  constructor(private readonly options: ResetOptions) {
    // The timers' wrappers come first, so that they are part of the saved state.
    const timers = new StartedTimers(() => this.isSharing);
    super();
    this.timers = timers;
    this.mayKeepSockets = !options.layers.includes('packages');
    this.expected = this.resources();
    options.registry.pin();
  }

  override share(file?: string): () => void {
    this.mayKeepSockets ||= file !== undefined;
    const [end, before] = [super.share(), this.resources()];
    return () => {
      end();
      for (const [kind, count] of this.resources())
        this.expected.set(kind, (this.expected.get(kind) ?? 0) + Math.max(0, count - (before.get(kind) ?? 0)));
      if (file !== undefined) this.options.registry.pin([file]);
    };
  }

  loadingFresh(file: string): (() => void) | undefined {
    if (this.changedByPackage.has(file)) return undefined;
    // Comparing all built-ins twice for each entry of each package is slow, and needless unless a fixture pins it.
    if (!this.options.mayPin()) return void this.unmeasured.add(file);
    this.unmeasured.delete(file);
    const labels = (): string[] => this.state.changes().map(({ label }) => label);
    const before = new Set(labels());
    return () =>
      this.changedByPackage.set(
        file,
        labels().filter((label) => !before.has(label)),
      );
  }

  private resources(): Map<string, number> {
    const counts = new Map<string, number>();
    for (const kind of getActiveResourcesInfo())
      if (!HARMLESS.test(kind) && !(this.mayKeepSockets && SOCKET.test(kind)))
        counts.set(kind, (counts.get(kind) ?? 0) + 1);
    return counts;
  }

  /** A count alone would miss a timer of the file's that has taken the place of one of the worker's. */
  private isBusy(): boolean {
    return (
      this.timers.hasPending || [...this.resources()].some(([kind, count]) => count > (this.expected.get(kind) ?? 0))
    );
  }

  /** A pinned package is not evaluated again, so it could not repeat its changes. */
  private takeChangesOfPinned(): Set<string> {
    const pinned = [...this.changedByPackage].filter(([file]) => this.options.registry.isPinned(file));
    return new Set(pinned.flatMap(([, labels]) => labels.splice(0)));
  }

  async afterFile(): Promise<boolean> {
    const { state, options } = this;
    this.timers.clearBeyond(options.drainMs);
    const giveUpAt = realTime.now() + SETTLE_MS;
    while (this.isBusy()) {
      // The file's leftover work goes on while this worker shuts down, so its failures are still reported.
      if (realTime.now() > giveUpAt) return false;
      await new Promise<void>((resolve) => realTime.setTimeout(resolve, 2));
      await nextTurn();
      this.timers.clearBeyond(options.drainMs);
    }
    this.expected = this.resources();
    options.runExitListeners((event, listener) => !state.hasListener(event, listener));
    options.reset();
    options.registry.reset(...options.layers);
    if ([...this.unmeasured].some((file) => options.registry.isPinned(file))) return false;
    const [changes, lasting] = [state.changes(), this.takeChangesOfPinned()];
    for (const change of changes) if (lasting.has(change.label)) change.acceptIn(state);
    const isRestored = changes.map((change) => lasting.has(change.label) || change.undo()).every(Boolean);
    if (changes.length > 0) syncBuiltinESMExports();
    if (!isRestored || !(await options.resetDom())) return false;
    // A package that keeps whatever files register with it would eventually exhaust the heap.
    const { used_heap_size: used, heap_size_limit: limit } = v8().getHeapStatistics();
    return used < limit * MAX_HEAP_SHARE;
  }
}
