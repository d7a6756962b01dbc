// The owner of last resort: what fails when the run that started the code is over, or under a check made in no run.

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

/** Has such failures reported after the `exit` listeners that there are now, which may add to them. */
export function reportAtExit(): void {
  process.off('exit', report).on('exit', report);
}

/** As with an uncaught exception, the failure is printed and the process does not exit with 0. */
export const processOwner: () => Owner = once(() =>
  Owner.root({
    onRecord() {
      // Not at once: someone may yet examine it.
      if (!isDue) realTime.setImmediate(report);
      isDue = true;
      reportAtExit();
    },
  }),
);
