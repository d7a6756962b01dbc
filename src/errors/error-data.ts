import type { Location } from '../source/location.js';
import type { ErrorKind } from './error-kind.js';

/** Tags the errors that other code must recognise without matching their messages. */
export type ErrorReason =
  'unknown-fixture' | 'fixture-needs-itself' | 'nothing-ran' | 'time-limit' | 'load' | 'coverage';

/** One error in the `cause` chain of a thrown error. */
export interface CauseData {
  message: string;
  location?: Location;
  fields?: Record<string, string>;
  /** The stack frames that it does not share with the errors before it in the chain. */
  frames: string[];
}

/**
 * A `TestError` with its values rendered as strings, as it appears in events and JSON reports.
 * @example
 * const lineOf = ({ kind, message }: ErrorData) => `${kind}: ${message}`;
 */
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
  /** The chain of causes, one per line. */
  cause?: string;
  /** The chain of causes, with their locations and frames. */
  causes?: CauseData[];
  /** The thrown error's own properties, such as `code`. */
  fields?: Record<string, string>;
  /** Stack frames, without Node's and decotest's own. */
  frames: string[];
  /** The whole error as plain text. */
  rendered: string;
}
