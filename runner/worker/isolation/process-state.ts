// What a test file can leave changed in its process: globals, built-ins, the environment, listeners and the folder.

import { statOf } from '../../../src/platform/files.js';
import { nativeFs } from '../../../src/platform/real-built-ins.js';
import { unwatchedEnv } from '../../../src/platform/recording.js';
import { PropertySnapshot } from './properties.js';

/** One difference from the saved state. */
export interface Change {
  /** The name as a user would write it, such as `process.env.MODE`. */
  readonly label: string;
  /** A changed property's value, unless it is an accessor now. */
  readonly value?: unknown;
  /** Returns false if the change cannot be undone. */
  undo(): boolean;
  /** Makes the current value part of the baseline of the state that reported this change. */
  acceptIn(state: ProcessState): void;
}

type Listener = (...args: unknown[]) => void;

function listenersOfProcess(): Map<string | symbol, Listener[]> {
  return new Map(process.eventNames().map((event) => [event, process.rawListeners(event as string) as Listener[]]));
}

export class ProcessState {
  private readonly properties = new Map<object, PropertySnapshot>();
  private readonly env: PropertySnapshot;
  private readonly listeners = listenersOfProcess();
  private folder = currentFolder();

  /** @param isExact Whether attributes and prototypes are compared too. */
  constructor(private readonly isExact: boolean) {
    this.env = new PropertySnapshot(unwatchedEnv(), 'process.env', isExact);
  }

  /** Returns the object's snapshot, which is taken now unless the object is watched already. */
  watch(holder: object, name: string): PropertySnapshot {
    const snapshot = this.properties.get(holder) ?? new PropertySnapshot(holder, name, this.isExact);
    this.properties.set(holder, snapshot);
    return snapshot;
  }

  includeGlobal(name: string): void {
    this.properties.get(globalThis)?.include(name);
  }

  hasListener(event: string, listener: unknown): boolean {
    return this.listeners.get(event)?.includes(listener as Listener) ?? false;
  }

  changes(): Change[] {
    return [...this.changedProperties(), ...this.changedListeners(this.listeners), ...this.changedFolder(this.folder)];
  }

  /** What changes until the returned function is called becomes part of the baseline. */
  share(): () => void {
    const [listeners, folder] = [listenersOfProcess(), currentFolder()];
    const ends = this.snapshots.map((snapshot) => snapshot.share());
    return () => {
      for (const end of ends) end();
      for (const change of [...this.changedListeners(listeners), ...this.changedFolder(folder)]) change.acceptIn(this);
    };
  }

  private get snapshots(): PropertySnapshot[] {
    return [...this.properties.values(), this.env];
  }

  private changedProperties(): Change[] {
    const changes: Change[] = [];
    for (const snapshot of this.snapshots)
      for (const key of snapshot.changedKeys())
        changes.push({
          label:
            typeof key === 'symbol'
              ? `${snapshot.name || 'globalThis'}[${String(key)}]`
              : [snapshot.name || [], key].flat().join('.'),
          value: snapshot.currentValue(key),
          // mock-fs also patches parts of Node that cannot be reached.
          undo: () => snapshot.undo(key) && snapshot.holder !== nativeFs,
          acceptIn: () => snapshot.accept(key),
        });
    return changes;
  }

  private changedListeners(saved: ReadonlyMap<string | symbol, Listener[]>): Change[] {
    return [...new Set([...saved.keys(), ...process.eventNames()])].flatMap((event) => {
      const [before, now] = [saved.get(event) ?? [], process.rawListeners(event as string) as Listener[]];
      const [added, removed] = [now.filter((one) => !before.includes(one)), before.filter((one) => !now.includes(one))];
      if (added.length + removed.length === 0) return [];
      const undo = (): boolean => {
        for (const listener of added) process.off(event as string, listener);
        for (const listener of removed) process.on(event as string, listener);
        return true;
      };
      const acceptIn = ({ listeners }: ProcessState): unknown =>
        listeners.set(event, [...(listeners.get(event) ?? []).filter((one) => !removed.includes(one)), ...added]);
      return { label: `the listeners of process for '${String(event)}'`, undo, acceptIn };
    });
  }

  private changedFolder(folder: string | undefined): Change[] {
    if (currentFolder() === folder) return [];
    const undo = (): boolean => {
      if (!folder || !statOf(folder)) return false;
      process.chdir(folder);
      return true;
    };
    return [
      { label: 'the working directory', undo, acceptIn: (other) => Object.assign(other, { folder: currentFolder() }) },
    ];
  }
}

const { cwd } = process;

function currentFolder(): string | undefined {
  try {
    return cwd.call(process);
  } catch {
    // The test has removed the folder that it changed to.
    return undefined;
  }
}
