import type { ErrorData } from '../../../src/errors/error-data.js';
import { infoEntry } from '../../../src/errors/info.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { Origin } from '../../../src/source/origin.js';
import { attributeToStage } from '../../../src/steps/stage.js';
import { maskText } from '../../../src/values/secrets.js';
import type { Crash } from './worker-process.js';

/** Describes a worker's crash as an error. `interruption` is set if the run was being interrupted. */
export function crashError(crash: Crash, interruption?: string): ErrorData {
  const stuck = crash.overranMs !== undefined && interruption === undefined;
  const message =
    crash.overranMs !== undefined && interruption !== undefined
      ? `${interruption}, and its process had to be killed`
      : describe(crash);
  const { stack, locals = [] } = crash.stuckAt ?? {};
  const error = new TestError(stuck ? ErrorKind.Timeout : ErrorKind.Custom, message, {
    origin: new Origin([{ stack }]),
    info: locals.length > 0 ? [infoEntry('variables', maskText(locals.join('\n')))] : [],
    reason: stuck && crash.stage?.phase !== 'load' && crash.stage?.phase !== 'drain' ? 'time-limit' : undefined,
  });
  return attributeToStage(
    error,
    crash.stage ?? { phase: 'drain', context: ['running code outside any test'] },
  ).toJSON();
}

function describe({ overranMs, flooded, failure, signal, code, stage, output }: Crash): string {
  if (overranMs !== undefined && stage?.phase === 'load') {
    return `loading got no further for ${overranMs} ms, so its process was killed; look for a busy loop or an endless await at the top level, or raise --timeout`;
  }
  if (overranMs !== undefined)
    return `did not finish within ${overranMs} ms and blocked its process (a busy loop?), which was killed`;
  if (flooded) return 'printed more than 1 GiB, so its process was killed';
  if (failure) return `a worker process could not be started: ${failure.message}`;
  if (/heap out of memory|Fatal JavaScript (out of memory|invalid)/i.test(output))
    return 'its process ran out of memory';
  return signal
    ? `its process was killed by ${signal}`
    : `its process exited with code ${code} before the tests were over`;
}
