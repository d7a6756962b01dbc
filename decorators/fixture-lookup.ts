// The order in which a fixture's name is looked up. A run applies it to classes, and `decotest check` to their source.
import { BUILT_INS } from '../src/fixtures/built-ins/index.js';
import { type CatalogEntry, FixtureCatalog, type UnknownNameHint } from '../src/fixtures/catalog.js';
import type { FixtureDefinition } from '../src/fixtures/definition.js';

/** Fixture classes of equal rank: those of one folder, or of one list in a config. */
export interface FixtureLevel<Class> {
  /** Names the level in messages, such as `the config`. */
  readonly source: string;
  readonly classes: readonly Class[];
}

/** The fixtures that a test class gets without naming them. */
export interface OuterFixtures<Class> {
  /** Nearest first. */
  readonly levels: readonly FixtureLevel<Class>[];
  readonly hint?: UnknownNameHint;
}

/** What one class of an inheritance chain declares itself. */
export interface Declarations<Class> {
  /** The same object wherever this class is reached. */
  readonly id: object;
  readonly name: string | undefined;
  readonly fixtures: readonly FixtureDefinition[];
  /** The classes of its `@suite({ fixtures })`. */
  readonly listed: readonly Class[];
}

/** A class and its bases, nearest first. */
type Chain<Class = unknown> = readonly Declarations<Class>[];

interface Candidate extends CatalogEntry {
  /** The class that declares the fixture. */
  readonly declaredBy: Chain;
  /** The class that is the fixture's `this`, which may be a subclass of that one. */
  readonly through: Chain;
}

/**
 * Collects the fixtures of a class, its bases, `@suite({ fixtures })`, the outer levels and the built-ins.
 * @param read Called once for each class that is reached.
 */
export function buildCatalog<Class>(
  type: Class,
  { levels, hint }: OuterFixtures<Class>,
  read: (type: Class) => Chain<Class>,
): FixtureCatalog {
  const chains: Chain[] = [];
  const visited = new Map<Class, Candidate[]>();
  const ofLevel = ({ classes, source }: FixtureLevel<Class>): Candidate[] => mergeLevel(classes.map(ofClass), source);
  const ofClass = (type: Class): Candidate[] => {
    const known = visited.get(type);
    if (known) return known;
    // This entry ends a cycle of classes that list each other.
    visited.set(type, []);
    const chain = read(type);
    chains.push(chain);
    const candidates = [
      ...chain.flatMap(({ fixtures, name }, index) => {
        const [source, declaredBy] = [`the class ${name || 'without a name'}`, chain.slice(index)];
        return fixtures.map((definition) => ({ definition, source, declaredBy, through: chain }));
      }),
      ...chain.flatMap(({ listed }) => ofLevel({ classes: listed, source: '@suite({ fixtures })' })),
    ];
    visited.set(type, candidates);
    return candidates;
  };

  const entries = [...ofClass(type), ...levels.flatMap(ofLevel), ...BUILT_INS.map((definition) => ({ definition }))];
  const farthestFirst = chains.flat().reverse();
  const automatic = farthestFirst.flatMap(({ fixtures }) => fixtures.flatMap(({ auto, name }) => (auto ? name : [])));
  return new FixtureCatalog(entries, automatic, hint);
}

function isSubclass(chain: Chain, [base]: Chain): boolean {
  return chain.findIndex(({ id }) => id === base?.id) > 0;
}

/** Merges the fixtures of one level's classes. A subclass beats its bases; otherwise the earlier class wins. */
function mergeLevel(ofClasses: readonly (readonly Candidate[])[], source: string): Candidate[] {
  const byName = new Map<string, { ranked: Candidate[]; firstChoices: Set<string> }>();
  for (const candidates of ofClasses) {
    const named = new Set<string>();
    for (const candidate of candidates) {
      const { name, identity } = candidate.definition;
      const group = byName.get(name) ?? { ranked: [], firstChoices: new Set() };
      byName.set(name, group);
      if (!named.has(name)) group.firstChoices.add(identity);
      named.add(name);
      insert({ ...candidate, source }, group.ranked);
    }
  }
  return [...byName.values()].flatMap(({ ranked, firstChoices }) => {
    const [winner, ...others] = ranked as [Candidate, ...Candidate[]];
    const isOverridden = (base: Chain): boolean => ranked.some(({ declaredBy }) => isSubclass(declaredBy, base));
    const rivals = others.flatMap(({ definition, declaredBy }) =>
      firstChoices.has(definition.identity) && !isOverridden(declaredBy) ? definition : [],
    );
    return rivals.length > 0 ? [{ ...winner, rivals: [...(winner.rivals ?? []), ...rivals] }, ...others] : ranked;
  });
}

function insert(candidate: Candidate, ranked: Candidate[]): void {
  const same = ranked.find(({ definition }) => definition.identity === candidate.definition.identity);
  if (!same) {
    const base = ranked.findIndex(({ declaredBy }) => isSubclass(candidate.declaredBy, declaredBy));
    ranked.splice(base < 0 ? ranked.length : base, 0, candidate);
  } else if (isSubclass(candidate.through, same.through)) ranked[ranked.indexOf(same)] = candidate;
}
