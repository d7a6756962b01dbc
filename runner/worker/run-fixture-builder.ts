import { deserialize, serialize } from 'node:v8';
import { ErrorKind, TestError } from '../../src/errors/test-error.js';
import { type FixturePlan, type PlanStep, reordered } from '../../src/fixtures/plan.js';
import { Resolver } from '../../src/fixtures/resolver.js';
import { Ok } from '../../src/result/result.js';
import { cloneData } from '../../src/values/clone.js';
import { className } from '../../src/values/kinds.js';
import { type PlannedTest, planTrees, testsIn } from '../engine/plan.js';
import type { Run } from '../engine/run.js';
import type { FixtureReply, FixtureRequest } from '../protocol/messages.js';
import type { Collector } from './collection/collect.js';

/** Builds run-scoped fixtures in a worker that runs no test, so that no test's crash can take them down. */
export class RunFixtureBuilder {
  private readonly testsByFile = new Map<string, PlannedTest[]>();

  constructor(
    private readonly collector: Collector,
    private readonly run: Run,
  ) {}

  async provide({ file, testId, key, isRetry, built = {} }: FixtureRequest): Promise<FixtureReply> {
    const { run } = this;
    run.file = file;
    const scope = run.workerScope;
    let errors: readonly TestError[] = [];
    if (!scope.find(key, isRetry)) {
      if (!this.testsByFile.has(file)) {
        const collected = await this.collector.collect(file);
        errors = collected.errors;
        this.testsByFile.set(file, testsIn(planTrees(collected.trees, file)));
      }
      const tests = this.testsByFile.get(file) ?? [];
      const needing = tests.filter(({ node }) => node.spec.plan.steps.some((step) => step.key === key));
      const spec = (needing.find(({ ref }) => ref.id === testId) ?? needing[0])?.node.spec;
      if (spec) {
        const asyncContext = run.contextFor('the run');
        const options = {
          executor: run,
          scopeOf: () => scope,
          asyncContext,
          context: scope.context,
          limitMs: spec.timeout ?? run.timeout,
          isRetry,
          substitute: ({ key: other }: PlanStep) =>
            built[other] === undefined
              ? undefined
              : () => Ok(deserialize(Buffer.from(built[other] as string, 'base64'))),
        };
        errors = await new Resolver(options).setUp(runScopedPart(spec.plan, key));
        asyncContext.owner.close();
      }
    }
    const instance = scope.find(key, false);
    const [error] = instance?.errors ?? (errors.length > 0 ? errors : [notFound()]);
    if (error) return { error: error.toJSON() };
    return { value: serialize(instance?.value).toString('base64'), lostClasses: lostClasses(instance?.value) };
  }
}

/** Returns the names of the classes whose instances in `value` lose their prototype in V8's serialisation. */
function lostClasses(value: unknown): string[] {
  const lost = new Set<string>();
  cloneData(value, undefined, (handle) => {
    if (className(deserialize(serialize(handle))) !== className(handle)) lost.add(className(handle));
  });
  return [...lost];
}

/** The run-scoped steps up to the one that is asked for; they need only each other. */
function runScopedPart({ steps }: FixturePlan, key: string): FixturePlan {
  const kept = steps
    .slice(0, steps.findIndex((step) => step.key === key) + 1)
    .filter(({ definition }) => definition.scope === 'run');
  return reordered({ steps, args: [], errors: [] }, kept);
}

function notFound(): TestError {
  const message =
    "the test file declared other fixtures when it was loaded again; a 'run' fixture must be declared alike in every process";
  return new TestError(ErrorKind.Custom, message, { unlocated: true });
}
