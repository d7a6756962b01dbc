import { attributeToStage, type Stage } from '../../src/steps/stage.js';
import type { StepContext, StepResult } from '../../src/steps/step.js';
import type { Hook } from '../../src/suites/hooks.js';
import { andThen, type MaybePromise } from '../../src/values/maybe-promise.js';
import type { Run } from './run.js';

function stageOf(hook: Hook, phase: 'setup' | 'teardown', run: Run): Stage {
  if (hook.checksBody) return { phase: 'body', limitMs: run.timeout };
  return { phase, limitMs: hook.limitMs ?? run.timeout, context: [hook.description], fixture: hook.fixture };
}

/** @param end Closes the step's owner and returns all its errors. Omit it if the owner outlives the hook. */
export function runHook(
  hook: Hook,
  phase: 'setup' | 'teardown',
  run: Run,
  asyncContext: StepContext,
  end?: (result: StepResult) => MaybePromise<StepResult['errors']>,
): MaybePromise<StepResult> {
  const stage = stageOf(hook, phase, run);
  return andThen(run.step(stage, asyncContext, hook.run), (result) =>
    andThen(end ? end(result) : result.errors, (errors) => ({
      ...result,
      errors: errors.map((error) => attributeToStage(error, stage, hook.locate)),
    })),
  );
}
