/** A mismatch reported by a matcher nested in an expected value. */
export interface NestedMismatch {
  /** The matcher does not apply to a value of that type. */
  readonly inapplicable?: boolean;
}

/** A place where two values differ. */
export interface Difference {
  path: PropertyKey[];
  expected: unknown;
  actual: unknown;
  /** The matcher's mismatch, if `expected` is a matcher. */
  mismatch?: NestedMismatch;
}

export interface Comparison {
  /** The first difference. */
  difference?: Difference;
  /** Set if every difference is uncertain: at a promise, an unreadable value or an inapplicable matcher. */
  unsure?: Difference;
  /** A difference in the #private fields of instances whose public fields are equal. */
  privateDifference?: Difference;
}

/** Marks the side of a difference that lacks the element or property. */
export const MISSING: unique symbol = Symbol.for('decotest.missing');
