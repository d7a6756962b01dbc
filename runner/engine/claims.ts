// Works out the shares of limited fixtures that a test or a suite needs.
//
// No deadlock is possible. A suite takes the shares of all its module fixtures at once, while its worker holds no other.
// An attempt takes those of its other fixtures at once too, and waits for no share while it holds them.
import { ErrorKind, TestError } from '../../src/errors/test-error.js';
import type { PlanStep } from '../../src/fixtures/plan.js';
import type { Claim } from '../../src/fixtures/semaphores.js';
import { Origin } from '../../src/source/origin.js';
import { groupBy } from '../../src/values/group-by.js';

export function isLimited({ definition }: PlanStep): boolean {
  return definition.limit !== undefined;
}

export function claimsOf(steps: readonly PlanStep[], holder: 'attempt' | 'suite'): Claim[] {
  const own = steps.filter((step) => isLimited(step) && (step.definition.scope === 'module') === (holder === 'suite'));
  return Array.from(
    groupBy(own, ({ definition }) => definition.lockKey?.() ?? definition.identity),
    ([key, same]) => {
      const { name, limit = 1 } = same[0].definition;
      // A module fixture has an instance for each of its `params`, and they all live until the suite ends.
      const count = holder === 'suite' ? new Set(same.map((step) => step.key)).size : 1;
      return { key, fixture: name, limit, count };
    },
  );
}

/** Returns an error if a suite needs more instances at once than a fixture's limit allows. */
export function impossibleClaim(claims: readonly Claim[], steps: readonly PlanStep[]): TestError | undefined {
  const { fixture, count, limit } = claims.find((claim) => claim.count > claim.limit) ?? {};
  const step = steps.find(({ definition }) => definition.name === fixture);
  const message = `this class needs ${count} instances of \`${fixture}\` at once, one for each of the \`params\` that it depends on, but its limit is ${limit}; raise the limit, or use the scope 'test'`;
  return step && new TestError(ErrorKind.Setup, message, { fixture, origin: Origin.at(step.definition.locate?.()) });
}
