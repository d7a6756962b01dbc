import type { Location } from '../source/location.js';
import type { ErrorKind } from './error-kind.js';

/** Marks the errors that other parts of decotest must know, whatever their words. */
export type ErrorReason = 'unknown-fixture' | 'fixture-needs-itself' | 'nothing-ran';

/** A `TestError` with its values as text: what events and JSON reports hold. */
export interface ErrorData {
  kind: ErrorKind;
  message: string;
  context: string[];
  /** `verbose` marks an entry that a normal report leaves out. */
  info: { name: string; value: string; verbose?: boolean }[];
  reason?: ErrorReason;
  fixture?: string;
  location?: Location;
  expression?: string;
  expected?: string;
  actual?: string;
  diff?: string;
  /** The chain of causes, a line each. */
  cause?: string;
  /** Stack frames, without Node's and decotest's own. */
  frames: string[];
  /** The plain rendering. */
  rendered: string;
}
