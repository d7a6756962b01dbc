import { isSuite, type Planned } from './plan.js';

/** A permutation that depends only on the seed and on `salt`, so that it is the same with any number of workers. */
export function shuffled<T>(items: readonly T[], seed: number, salt: string): T[] {
  let state = seed >>> 0;
  for (const character of salt) state = Math.imul(state ^ (character.codePointAt(0) as number), 0x01000193);
  const next = (): number => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (again ^ (again >>> 15)) >>> 0;
  };
  return items
    .map((item) => ({ item, rank: next() }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);
}

/** A suite's tests stay together, so that its hooks and module fixtures still run once. */
export function shufflePlan(plan: readonly Planned[], seed: number, salt: string): Planned[] {
  return shuffled(plan, seed, salt).map((planned) =>
    isSuite(planned)
      ? { ...planned, children: shufflePlan(planned.children, seed, `${salt}>${planned.node.name}`) }
      : planned,
  );
}
