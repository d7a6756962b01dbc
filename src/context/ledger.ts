import type { TestError } from '../result/test-error.js';

/** Something that fails its test unless it is dealt with before the step ends. */
export interface Debt {
  /** The failure, if the debt is still open. A step that was `cutShort` had no chance to finish waiting. */
  outstanding(cutShort: boolean): TestError | undefined;
}

interface LedgerOwner {
  /** Sees each failure at the moment it happens, while the fixtures are still as they were. */
  onFailure?(error: TestError): void;
  /** Takes a debt that arose after the ledger closed. */
  onLate?(debt: Debt): void;
}

/** Rust's `must_use` at run time: the failures of one test or fixture that nothing has looked at yet. */
export class Ledger {
  /** Calls of `check(value)` that have not been given a matcher. */
  unfinishedChecks = 0;
  closed = false;
  /** At a file's top level, an `Err` may be a constant that its tests will use. */
  forgivesErrs = false;
  /** Ends the step that is being waited for, if there is one. */
  endWait: (() => void) | undefined;
  private debts: Debt[] = [];

  constructor(private readonly owner: LedgerOwner = {}) {}

  noteFailure(error: TestError): void {
    if (!this.closed) this.owner.onFailure?.(error);
  }

  owe(debt: Debt): void {
    if (this.closed) this.owner.onLate?.(debt);
    else this.debts.push(debt);
  }

  /** Fails the step from outside its own flow of control, so that no `catch` can hide the error. */
  raise(error: TestError): void {
    this.noteFailure(error);
    this.owe({ outstanding: () => error });
    this.endWait?.();
  }

  /** A ledger for a part of the step, whose failures are judged apart. What comes after it has closed is this one's. */
  static within(outer: Ledger | undefined): Ledger {
    return new Ledger({ onFailure: (error) => outer?.noteFailure(error), onLate: (debt) => outer?.owe(debt) });
  }

  get hasFailure(): boolean {
    return this.debts.some((debt) => debt.outstanding(true));
  }

  /** The failures that were dropped since the last call. */
  settle(cutShort = false): TestError[] {
    if (this.debts.length === 0) return [];
    const errors = this.debts.map((debt) => debt.outstanding(cutShort)).filter((error) => error !== undefined);
    this.debts = [];
    return [...new Set(errors)];
  }
}
