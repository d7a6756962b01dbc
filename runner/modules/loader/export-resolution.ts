// Finds the binding that an exported name stands for, through re-exports and `export *`, before the modules have run.

import type { Export } from '../compiler/compiled.js';
import type { ModuleRecord } from './registry.js';

/** What a module record exports, as far as its source says. */
export interface ExportingModule {
  readonly ownExports: ReadonlyMap<string, Export>;
  /** The imported modules, by import index. */
  readonly dependencies: readonly ModuleRecord[];
  readonly starSources: readonly ModuleRecord[];
  readonly starNames: StarNames;
}

/** The ES modules that decotest evaluates. The names of any other module are known only once it has loaded. */
export const esModules = new WeakMap<ModuleRecord, ExportingModule>();

export interface Binding {
  readonly record: ModuleRecord;
  readonly name: string;
}

interface StarName {
  /** The first module that exports the name itself, and the `export *` that leads there. */
  readonly provider: ModuleRecord;
  readonly source: ModuleRecord;
  /** Another module exports the name too. */
  isShared?: boolean;
}

function isKnown(record: ModuleRecord): boolean {
  return esModules.has(record) || record.state === 'evaluated';
}

/** The names that a module gets from `export *`, at any depth. */
export class StarNames {
  readonly names = new Map<string, StarName>();
  private readonly unknown: ModuleRecord[] = [];

  constructor(record: ModuleRecord, { ownExports, starSources }: Omit<ExportingModule, 'starNames'>) {
    const seen = new Set([record]);
    for (const source of starSources) {
      const pending = [source];
      for (let provider = pending.pop(); provider; provider = pending.pop()) {
        if (seen.has(provider)) continue;
        seen.add(provider);
        if (!isKnown(provider)) {
          this.unknown.push(provider);
          continue;
        }
        const module = esModules.get(provider);
        for (const name of module ? module.ownExports.keys() : Object.keys(provider.namespace)) {
          if (name === 'default' || name === '__esModule' || ownExports.has(name)) continue;
          const earlier = this.names.get(name);
          if (earlier) earlier.isShared = true;
          else this.names.set(name, { provider, source });
        }
        for (const next of module?.starSources.toReversed() ?? []) pending.push(next);
      }
    }
  }

  get isComplete(): boolean {
    return this.unknown.length === 0;
  }

  get isStale(): boolean {
    return this.unknown.some(isKnown);
  }
}

function isSame(a: Binding, b: Binding): boolean {
  const [first, second] = [a, b].map(({ record, name }) => {
    const own = esModules.get(record)?.ownExports.get(name);
    return own && (own.local ?? name);
  });
  if (first !== undefined && second !== undefined) return a.record === b.record && first === second;
  // Two packages may re-export one binding, which only its value can show.
  return (
    a.record.state === 'evaluated' &&
    b.record.state === 'evaluated' &&
    Object.is(a.record.namespace[a.name], b.record.namespace[b.name])
  );
}

/** The language's ResolveExport. Returns 'unknown' if the answer depends on a module that has not loaded yet. */
export function resolveExport(entry: Binding): Binding | 'missing' | 'ambiguous' | 'unknown' {
  const pending = [entry];
  let found: Binding | undefined;
  let isComplete = true;
  const seenNames = new Map<ModuleRecord, Set<string>>();
  for (const binding of pending) {
    const { record, name } = binding;
    const names = seenNames.get(record) ?? new Set();
    if (names.has(name)) continue;
    seenNames.set(record, names.add(name));
    const module = esModules.get(record);
    const own = module?.ownExports.get(name);
    if (!isKnown(record)) isComplete = false;
    else if (own?.from) pending.push({ record: module?.dependencies[own.from[0]] as ModuleRecord, name: own.from[1] });
    else if (module ? own : name in record.namespace) {
      if (found && !isSame(found, binding)) return 'ambiguous';
      found ??= binding;
    } else if (module && name !== 'default') {
      const { starNames } = module;
      const star = starNames.names.get(name);
      isComplete &&= starNames.isComplete;
      for (const next of star?.isShared ? module.starSources : star ? [star.provider] : [])
        pending.push({ record: next, name });
    }
  }
  return isComplete ? (found ?? 'missing') : 'unknown';
}
