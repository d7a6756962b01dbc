import { currentExtent } from '../../src/context/extent.js';
import { toTestError } from '../../src/result/from-thrown.js';
import { isTestError } from '../../src/result/test-error.js';
import type { Run } from '../engine/run.js';

/** Gives each uncaught exception and unhandled rejection to the test or fixture whose code caused it. */
export function catchStrayErrors(run: Run): void {
  const take =
    (doing: string) =>
    (thrown: unknown): void => {
      // A `TestError` that was thrown may be on the ledger already, and is to be counted once.
      const error = isTestError(thrown) ? thrown : toTestError(thrown).within(doing);
      const ledger = currentExtent().ledger ?? run.waitingLedger;
      if (ledger) ledger.raise(error);
      else run.report(error);
    };
  process.on('uncaughtException', take('running a callback (uncaught exception)'));
  process.on('unhandledRejection', take('running a promise that nothing awaited (unhandled rejection)'));
}
