import { AsyncLocalStorage } from 'node:async_hooks';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { SnapshotStore } from '../snapshots/log.js';
import type { Position } from '../source/location.js';
import type { Constructor } from '../values/kinds.js';
import type { Extent } from './async-context.js';

/** Taken before any test runs, so that faked timers cannot touch time limits and durations. */
interface RealTime {
  now(): number;
  epoch: number;
  setTimeout(callback: () => void, ms: number): unknown;
  clearTimeout(timer: unknown): void;
  setImmediate(callback: () => void): void;
}

/** What all copies of decotest in a process have in common. The state of a run is never kept here. */
interface Shared {
  readonly extents: AsyncLocalStorage<Extent>;
  readonly time: RealTime;
  /** The folder that reported paths are relative to. */
  readonly root: string;
  /** Where the copies are installed; stack frames below these folders are hidden. */
  readonly ownFolders: string[];
  /** Waits with no time limit, each to be ended if the event loop runs dry. */
  readonly unlimitedWaits: Set<() => void>;
  /** Numbers classes, suites and checks in the order written; a module lists its exports alphabetically. */
  declarations: number;
  /** Set by decotest's loader, whose source maps Node does not know. */
  mapPosition?: (generated: Position) => Position | undefined;
  /** Set by a worker while it loads a test file, to find what the file declares but does not export. */
  onDeclared?: (declared: object) => void;
  /** Set by a worker: the host removes this folder, whatever becomes of the test that wrote there. */
  temporaryRoot?: string;
  /** Set by a worker, whose host writes the snapshots. */
  snapshots?: SnapshotStore;
  /** Set by a worker: the fixture classes of the settings. */
  settingsFixtures?: readonly Constructor[];
  /** Set by a worker: loads a module, and gives its file and a way to read its top-level bindings. */
  openModule?: (specifier: string, importer: string) => Promise<{ file: string; read?: (name: string) => unknown }>;
}

function create(): Shared {
  const { setTimeout, clearTimeout, setImmediate, performance } = globalThis;
  return {
    extents: new AsyncLocalStorage(),
    time: {
      now: performance.now.bind(performance),
      epoch: Date.now() - performance.now(),
      setTimeout: (callback, ms) => setTimeout(callback, ms),
      clearTimeout: (timer) => clearTimeout(timer as number),
      setImmediate: (callback) => void setImmediate(callback),
    },
    root: process.cwd(),
    ownFolders: [],
    unlimitedWaits: new Set(),
    declarations: 0,
  };
}

const KEY = Symbol.for('decotest.shared');
const holder = globalThis as { [KEY]?: Shared };
if (!holder[KEY]) Object.defineProperty(holder, KEY, { value: create() });

export const shared = holder[KEY] as Shared;

/** The folder of this copy's built files. */
export const ownFolder: string = dirname(fileURLToPath(import.meta.url));
shared.ownFolders.push(ownFolder);
