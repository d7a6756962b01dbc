// What a test file can leave changed in its process: globals, built-ins, the environment, listeners and the folder.

import { statOf } from '../../../src/platform/files.js';
import { PropertySnapshot } from './properties.js';

/** One difference from the saved state. */
export interface Change {
  /** The name as a user would write it, such as `process.env.MODE`. */
  readonly label: string;
  /** Returns false if the change cannot be undone. */
  undo(): boolean;
  /** Makes the current value part of the baseline of `other`. */
  acceptIn(other: ProcessState): void;
}

type Listener = (...args: unknown[]) => void;

export class ProcessState {
  private readonly properties = new Map<object, PropertySnapshot>();
  private readonly env = process.env;
  private readonly variables = new Map(Object.entries(process.env));
  private readonly listeners = new Map(
    process.eventNames().map((event) => [event, process.rawListeners(event as string) as Listener[]]),
  );
  private folder = currentFolder();

  constructor(holders: ReadonlyMap<object, string>) {
    for (const [holder, name] of holders) this.watch(holder, name);
  }

  watch(holder: object, name: string): void {
    if (!this.properties.has(holder)) this.properties.set(holder, new PropertySnapshot(holder, name));
  }

  includeGlobal(name: string): void {
    this.properties.get(globalThis)?.include(name);
  }

  hasListener(event: string, listener: unknown): boolean {
    return this.listeners.get(event)?.includes(listener as Listener) ?? false;
  }

  changes(): Change[] {
    return [
      ...this.changedProperties(),
      ...this.changedVariables(),
      ...this.changedListeners(),
      ...this.changedFolder(),
    ];
  }

  private changedProperties(): Change[] {
    return [...this.properties.values()].flatMap((properties) =>
      properties.changedKeys().map((key) => ({
        label:
          typeof key === 'symbol'
            ? `${properties.name || 'globalThis'}[${String(key)}]`
            : [properties.name || [], key].flat().join('.'),
        undo: () => properties.undo(key),
        acceptIn: (other: ProcessState) => other.properties.get(properties.holder)?.accept(key),
      })),
    );
  }

  private changedVariables(): Change[] {
    const { env, variables } = this;
    const names = Reflect.ownKeys(env) as string[];
    const changed = names.filter((name) => env[name] !== variables.get(name));
    if (changed.length > 0 || names.length !== variables.size)
      changed.push(...[...variables.keys()].filter((name) => !(name in env)));
    return changed.map((name) => ({
      label: `process.env.${name}`,
      undo: () => (variables.has(name) ? Reflect.set(env, name, variables.get(name)) : delete env[name]),
      acceptIn: (other) => (name in env ? other.variables.set(name, env[name]) : other.variables.delete(name)),
    }));
  }

  private changedListeners(): Change[] {
    return [...new Set([...this.listeners.keys(), ...process.eventNames()])].flatMap((event) => {
      const [before, now] = [this.listeners.get(event) ?? [], process.rawListeners(event as string) as Listener[]];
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

  private changedFolder(): Change[] {
    const { folder } = this;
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

/** The objects that tests commonly patch, each with its name. */
export function builtInObjects(): Map<object, string> {
  const named = { process, console, Date, Math, JSON, Object, Array, Promise, Error, Reflect, Intl };
  const withPrototypes = { Object, Array, String, Number, Date, Promise, Function, BigInt };
  return new Map<object, string>([
    [globalThis, ''],
    ...Object.entries(named).map(([name, holder]): [object, string] => [holder, name]),
    ...Object.entries(withPrototypes).map(([name, type]): [object, string] => [type.prototype, `${name}.prototype`]),
    [process.argv, 'process.argv'],
  ]);
}
