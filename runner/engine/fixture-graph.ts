import { type FixtureDefinition, settingUp } from '../../src/fixtures/definition.js';
import type { Argument, FixturePlan } from '../../src/fixtures/plan.js';
import type { FixtureGraph } from '../events/report.js';

/** @param listed The fixtures that are values, which are built first. */
export function fixtureGraphOf(
  { steps, args, errors }: FixturePlan,
  listed: readonly FixtureDefinition[],
): FixtureGraph | undefined {
  const indexesOf = (all: readonly Argument[]): number[] =>
    all.flatMap((arg) => (typeof arg === 'number' ? listed.length + arg : []));
  const fixtures: FixtureGraph['fixtures'] = [
    ...listed.map(({ name, scope }) => ({ name, scope, needs: [] })),
    ...steps.map(({ definition: { name, scope }, args }) => ({ name, scope, needs: indexesOf(args) })),
  ];
  const needs = indexesOf(args);
  for (const { reason, fixture = '', context } of errors) {
    if (reason !== 'unknown-fixture') continue;
    const asker = fixtures.find(({ name }) => settingUp(name) === context.at(-1));
    (asker?.needs ?? needs).push(fixtures.push({ name: fixture, needs: [] }) - 1);
  }
  // What nobody names is there for the test all the same.
  const named = new Set([needs, ...fixtures.map((fixture) => fixture.needs)].flat());
  needs.unshift(...[...fixtures.keys()].filter((index) => !named.has(index)));
  return fixtures.length > 0 ? { needs, fixtures } : undefined;
}
