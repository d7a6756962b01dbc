import type { FixtureDefinition } from '../../../src/fixtures/definition.js';
import type { FixturePlan } from '../../../src/fixtures/plan.js';
import { planInOrder } from '../../../src/fixtures/value-fixture.js';
import { showBriefly } from '../../../src/values/show.js';
import { isSuite, type Planned, type PlannedTest, suitesIn } from '../../engine/plan.js';
import type { FileOutline, FixtureOutline, StepOutline, SuiteOutline } from '../../protocol/outline.js';

function fixtureOf({ name, scope, auto, locate }: FixtureDefinition): FixtureOutline {
  return { name, scope, auto, place: locate && String(locate() ?? 'unknown') };
}

function stepsOf({ steps }: FixturePlan): StepOutline[] {
  return steps.map(({ definition, key, paramIndex, args }) => ({
    fixture: fixtureOf(definition),
    key,
    param: paramIndex === undefined ? undefined : showBriefly(definition.params?.[paramIndex]),
    needs: steps.filter((_step, index) => args.includes(index)).map((step) => fixtureOf(step.definition)),
  }));
}

function isSkipped({ node, skipReason }: PlannedTest): boolean {
  try {
    return (skipReason ?? node.spec.skip?.()) !== undefined;
  } catch {
    return false;
  }
}

function childrenOf(plan: readonly Planned[], inherited: readonly FixtureDefinition[]): SuiteOutline['children'] {
  return plan.map((planned) => {
    const listed = [...new Set([...inherited, ...(planned.node.spec.fixtures ?? [])])];
    if (isSuite(planned)) {
      const { name, spec } = planned.node;
      return {
        name,
        before: Boolean(spec.before),
        after: Boolean(spec.after),
        children: childrenOf(planned.children, listed),
      };
    }
    const { plan, locate } = planned.node.spec;
    return {
      id: planned.ref.id,
      name: planned.ref.name,
      skipped: isSkipped(planned),
      steps: [planInOrder(listed), plan].flatMap(stepsOf),
      errors: plan.errors.map((error) => `${error.location ?? locate()}: ${error.message.split('\n')[0]}`),
    };
  });
}

export function outlineOf(file: string, plan: readonly Planned[], whole: readonly Planned[]): FileOutline {
  const fixtures = suitesIn(whole).flatMap(
    ({
      node: {
        spec: { catalog },
      },
    }) =>
      (catalog?.definitions ?? []).map((definition) => ({
        ...fixtureOf(definition),
        source: catalog?.entryOf(definition)?.source,
      })),
  );
  return { file, fixtures, children: childrenOf(plan, []) };
}
