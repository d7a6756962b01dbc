// Setups and cleanups that run inside a test, as those of `around` and `callFixture` do.
import { currentContext, currentTest, withContext } from '../context/async-context.js';
import { definiteFailure } from '../context/owner.js';
import { toTestError } from '../errors/from-thrown.js';
import { infoEntry } from '../errors/info.js';
import { isResult } from '../result/result.js';
import { andThen, type MaybePromise, rethrow, whenSettled } from '../values/maybe-promise.js';
import { attributeToStage, type Stage } from './stage.js';
import { runSubstep } from './step.js';

type InlineStage = Omit<Stage, 'limitMs'>;

/** Runs a setup or a cleanup, and returns its value. Throws its failure as a `Setup` or `Teardown` error. */
export function runStage(stage: InlineStage, action: () => unknown): MaybePromise<unknown> {
  const { owner } = currentContext();
  return andThen(runSubstep({}, 0, action), ({ value, errors }) => {
    const [first, ...others] = errors.map((error) => attributeToStage(error, stage));
    for (const error of others) owner?.record(definiteFailure(error));
    return first ? rethrow(first) : value;
  });
}

/** Runs `cleanup` however `body` ends. If both fail, throws the body's error with the cleanup's in its info. */
export function andFinally(body: () => unknown, cleanup: (failed: boolean) => unknown): MaybePromise<unknown> {
  const begunIn = currentContext();
  const { owner } = begunIn;
  let isDue = true;
  const cleanUp = (failed: boolean): unknown => {
    if (!isDue) return undefined;
    isDue = false;
    cancel?.();
    return cleanup(failed);
  };
  const cancel = currentTest()?.ifAbandoned(() =>
    withContext({ ...begunIn, owner: currentContext().owner }, () => cleanUp(true)),
  );
  // Not `value.ok`, which would mark an `Err` as handled.
  const hasFailed = (value: unknown): boolean =>
    value === false || (isResult(value) && 'error' in value) || Boolean(owner?.hasFailure);
  return whenSettled(
    body,
    (value) => andThen(cleanUp(hasFailed(value)), () => value),
    (thrown) => {
      const error = toTestError(thrown);
      // A cleanup that hangs must not hide why the body failed.
      let isCleaningUp = true;
      owner?.record({ outstanding: () => (isCleaningUp ? error : undefined) });
      const passOn = (failure: unknown): never => {
        isCleaningUp = false;
        throw failure;
      };
      return whenSettled(
        () => cleanUp(true),
        () => passOn(thrown),
        (later) => passOn(error.with({ info: [...error.info, infoEntry('and then', later, String(later))] })),
      );
    },
  );
}
