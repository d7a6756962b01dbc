import type { InfoEntry } from '../result/test-error.js';
import type { Ledger } from './ledger.js';
import { shared } from './shared.js';

/** The attempt at a test that the current code belongs to. */
export interface RunningTest {
  readonly name: string;
}

/** Everything that holds "for the extent of a call". It follows `await`, and concurrent runs each have their own. */
export interface Extent {
  readonly ledger?: Ledger;
  readonly test?: RunningTest;
  /** Takes text written to stdout or stderr; true if it is not to be printed as well. */
  readonly captureOutput?: (text: string) => boolean;
  readonly checkInfo?: readonly InfoEntry[];
}

const OUTSIDE: Extent = {};

export function currentExtent(): Extent {
  return shared.extents.getStore() ?? OUTSIDE;
}

export function extend<T>(changes: Extent, action: () => T): T {
  return shared.extents.run({ ...currentExtent(), ...changes }, action);
}
