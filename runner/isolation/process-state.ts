// What a test file can leave changed in its process: globals, built-ins, the environment, listeners and the folder.
import { statOf } from '../../src/platform/files.js';
import { className } from '../../src/values/kinds.js';

/** One thing that is not as it was. */
export interface Change {
  /** As a user would write it: `process.env.MODE`. */
  readonly label: string;
  /** False if it cannot be put back. */
  undo(): boolean;
  /** Makes it a part of another record, as it is now. */
  acceptIn(other: ProcessState): void;
}

type Listener = (...args: unknown[]) => void;

/** Node's bookkeeping and decotest's own, which change by themselves. */
function isInternal(holder: object, key: PropertyKey): boolean {
  if (typeof key === 'symbol') return holder === process || /^(decotest|nodejs)\./.test(key.description ?? '');
  return holder === process && /^(_|mainModule|domain|exitCode)/.test(key as string);
}

function isSame(a: PropertyDescriptor | undefined, b: PropertyDescriptor | undefined): boolean {
  return a && b ? Object.is(a.value, b.value) && a.get === b.get : a === b;
}

/** The properties of one object. */
class Properties {
  private readonly noted = new Map<PropertyKey, PropertyDescriptor>();

  constructor(
    readonly holder: object,
    readonly name: string,
  ) {
    for (const key of Reflect.ownKeys(holder)) this.accept(key);
  }

  accept(key: PropertyKey): void {
    const now = Object.getOwnPropertyDescriptor(this.holder, key);
    if (now) this.noted.set(key, now);
    else this.noted.delete(key);
  }

  changedKeys(): PropertyKey[] {
    const { holder, noted } = this;
    const keys = Reflect.ownKeys(holder);
    const changed: PropertyKey[] = keys.filter(
      (key) => !isSame(noted.get(key), Object.getOwnPropertyDescriptor(holder, key)),
    );
    if (changed.length > 0 || keys.length !== noted.size)
      for (const key of noted.keys()) if (!Object.hasOwn(holder, key)) changed.push(key);
    return changed.length === 0
      ? changed
      : changed.filter((key) => !isInternal(holder, key) && !this.isNodesDoing(key));
  }

  undo(key: PropertyKey): boolean {
    const { holder } = this;
    const before = this.noted.get(key);
    if (before ? Reflect.defineProperty(holder, key, before) : Reflect.deleteProperty(holder, key)) return true;
    // `defineProperty` makes a property permanent unless it is told otherwise. Emptying it comes nearest.
    const isEmptied = typeof key === 'string' && !before?.get && Reflect.set(holder, key, before?.value);
    this.accept(key);
    return isEmptied;
  }

  /** Node makes many of its properties at first use. */
  private isNodesDoing(key: PropertyKey): boolean {
    const { holder } = this;
    const before = this.noted.get(key);
    const now = Object.getOwnPropertyDescriptor(holder, key);
    let isMade = !before && String(key).startsWith('Symbol(undici.') && !/Mock/.test(className(Object(now?.value)));
    if (before?.get && now && 'value' in now && this.name !== 'document') {
      try {
        isMade = Object.is(before.get.call(holder), now.value);
      } catch {
        // Then it is not what the getter would have made.
      }
      Reflect.defineProperty(holder, key, now);
    }
    if (isMade) this.accept(key);
    return isMade;
  }
}

export class ProcessState {
  private readonly properties = new Map<object, Properties>();
  private readonly env = process.env;
  private readonly variables = { ...process.env };
  private readonly listeners = new Map(
    process.eventNames().map((event) => [event, process.rawListeners(event as string) as Listener[]]),
  );
  private folder = currentFolder();

  constructor(holders: ReadonlyMap<object, string>) {
    for (const [holder, name] of holders) this.watch(holder, name);
  }

  watch(holder: object, name: string): void {
    if (!this.properties.has(holder)) this.properties.set(holder, new Properties(holder, name));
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
    const set = (holder: Record<string, string | undefined>, name: string, value: string | undefined): boolean =>
      value === undefined ? delete holder[name] : Reflect.set(holder, name, value);
    const now = { ...env };
    return Object.keys({ ...variables, ...now })
      .filter((name) => now[name] !== variables[name])
      .map((name) => ({
        label: `process.env.${name}`,
        undo: () => set(env, name, variables[name]),
        acceptIn: (other) => set(other.variables, name, now[name]),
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
export function builtInHolders(): Map<object, string> {
  const named = { process, console, Date, Math, JSON, Object, Array, Promise, Error, Reflect, Intl };
  const withPrototypes = { Object, Array, String, Number, Date, Promise, Function, BigInt };
  return new Map<object, string>([
    [globalThis, ''],
    ...Object.entries(named).map(([name, holder]): [object, string] => [holder, name]),
    ...Object.entries(withPrototypes).map(([name, type]): [object, string] => [type.prototype, `${name}.prototype`]),
    [process.argv, 'process.argv'],
  ]);
}
