/** What a matcher inside an expected value has against the value at its place. */
export interface Objection {
  /** It cannot judge that value. */
  readonly inapplicable?: boolean;
}

/** A place where two values differ. */
export interface Difference {
  path: PropertyKey[];
  expected: unknown;
  actual: unknown;
  /** Where `expected` is a matcher: what that has to say. */
  mismatch?: Objection;
}

export interface Comparison {
  /** The first. */
  difference?: Difference;
  /** Set if no difference is certain: all are at promises, at what cannot be read, or at what a matcher cannot judge. */
  unsure?: Difference;
  /** Of values that are equal otherwise: one in the #private fields of instances that have public fields too. */
  privateDifference?: Difference;
}

/** Stands for the side of a difference that has no such element or property. */
export const MISSING: unique symbol = Symbol.for('decotest.missing');
