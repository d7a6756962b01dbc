import type { FixtureDefinition } from '../../src/fixtures/definition.js';
import type { Argument, FixturePlan } from '../../src/fixtures/plan.js';
import type { FixtureGraph } from '../events/report.js';

/** @param listed The `defineFixture` fixtures that the test and its suites list. They are built first. */
export function fixtureGraphOf(
  { steps, args, unmetNeeds = [] }: FixturePlan,
  listed: readonly FixtureDefinition[],
): FixtureGraph | undefined {
  const indexesOf = (all: readonly Argument[]): number[] =>
    all.flatMap((arg) => (typeof arg === 'number' ? listed.length + arg : []));
  const fixtures: FixtureGraph['fixtures'] = [
    ...listed.map(({ name, scope }) => ({ name, scope, needs: [] })),
    ...steps.map(({ definition: { name, scope }, args }) => ({ name, scope, needs: indexesOf(args) })),
  ];
  const needs = indexesOf(args);
  for (const { requester, name, why } of unmetNeeds) {
    const step = steps.findIndex(({ definition }) => definition === requester);
    const asking = step < 0 ? needs : fixtures[listed.length + step]?.needs;
    asking?.push(fixtures.push({ name, refused: why, needs: [] }) - 1);
  }
  // A fixture that nothing depends on is still built for the test, so link it to the test.
  const named = new Set([needs, ...fixtures.map((fixture) => fixture.needs)].flat());
  needs.unshift(...[...fixtures.keys()].filter((index) => !named.has(index)));
  return fixtures.length > 0 ? { needs, fixtures } : undefined;
}
