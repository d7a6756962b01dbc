// The fallback owner, for failures that arrive after their run has ended or outside any run.

import { once } from '../platform/lazy.js';
import { realTime } from '../platform/real-time.js';
import { Owner } from './owner.js';

let isDue = false;

function report(): void {
  isDue = false;
  for (const error of processOwner().collect()) {
    process.stderr.write(`decotest: a failure came too late for any report:\n${error}\n`);
    process.exitCode = 1;
  }
}

/** Reports late failures at exit, after the current `exit` listeners, which may add more. */
export function reportAtExit(): void {
  process.off('exit', report).on('exit', report);
}

/** As with an uncaught exception, the failure is printed and the process does not exit with 0. */
export const processOwner: () => Owner = once(() =>
  Owner.root({
    onRecord() {
      // Report later, since the code may still handle the failure.
      if (!isDue) realTime.setImmediate(report);
      isDue = true;
      reportAtExit();
    },
  }),
);
