import type { Location } from '../source/location.js';
import type { ErrorKind } from './error-kind.js';

/** Marks the errors that other parts of decotest must know, whatever their words. */
export type ErrorReason =
  'unknown-fixture' | 'fixture-needs-itself' | 'nothing-ran' | 'time-limit' | 'load' | 'coverage';

/** An error beneath the one that was thrown. */
export interface CauseData {
  message: string;
  location?: Location;
  fields?: Record<string, string>;
  /** Those that it does not share with the error above it. */
  frames: string[];
}

/**
 * A `TestError` with its values as text: what events and JSON reports hold.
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
  /** The chain of causes, a line each. */
  cause?: string;
  /** The same, each with its place. */
  causes?: CauseData[];
  /** The own fields of what was thrown, such as its `code`. */
  fields?: Record<string, string>;
  /** Stack frames, without Node's and decotest's own. */
  frames: string[];
  /** The plain rendering. */
  rendered: string;
}
