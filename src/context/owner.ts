// An owner collects the failures of a piece of running code. Owners form a tree (file, test, attempt, probe). A failure
// that reaches a closed owner goes to its parent, so none is lost.
import { ErrorKind, TestError } from '../errors/test-error.js';
import type { Origin } from '../source/origin.js';
import type { PendingDoubt } from './doubt.js';
import { formatCount, MAX_ERRORS_KEPT, MAX_FAILED_CHECKS } from './limits.js';
import type { RunningTest } from './running-test.js';

/** Something that fails its owner unless it is handled first, such as an `Err` or an un-awaited async check. */
export interface PendingFailure {
  readonly origin?: Origin;
  /** True once it can no longer become a failure. */
  readonly isHandled?: boolean;
  readonly isFailedCheck?: boolean;
  /** Returns the failure, unless it was handled. `cutShort` means that the step ended before it could await it. */
  outstanding(cutShort: boolean): TestError | undefined;
}

/** Options and callbacks that customise an owner. */
export interface OwnerOptions {
  /** The test attempt that this owner and its descendants belong to. */
  readonly test?: RunningTest;
  /** Ignores unhandled `Err`s, except failed checks. At a file's top level, one may be a constant for its tests. */
  readonly ignoresErrs?: boolean;
  /** Sends uncaught errors to the parent, because this owner's failures may be discarded, as a probe's are. */
  readonly forwardsUncaught?: boolean;
  /** Marks one of several tries. If its promise rejects early, as `Promise.all` does, its code may keep running. */
  readonly isTry?: boolean;
  /** Called as each failure happens, before the fixtures can change. */
  onFailure?(error: TestError): void;
  /** Returns true to take over a doubt, which the owner then does not keep. */
  takesDoubt?(pendingDoubt: PendingDoubt): boolean;
  /** Called when a failure or a doubt is recorded. */
  onRecord?(): void;
  /** Names the owner, as in "fixture `db`", in a failure that arrives after it has closed. */
  label?(): string | undefined;
  /** After closing: returns the owner that should get a late failure instead of the parent, if any. */
  redirect?(origin: Origin | undefined): Owner | undefined;
  /** After closing: whether to drop a late failure because it repeats, or follows from, a reported one. */
  suppresses?(error: TestError, owner: Owner): boolean;
}

/** The path from a closed owner to the open one that receives its failures. */
interface Route {
  readonly successor: Owner;
  /** The closed owners on the path, each of which may label or drop the failure. */
  readonly passed: readonly Owner[];
  readonly isRedirected: boolean;
}

const NO_RULES: OwnerOptions = {};

export function definiteFailure(error: TestError): PendingFailure {
  return { origin: error.origin, outstanding: () => error };
}

export function noMatcher(origin?: Origin): TestError {
  const message = 'check(value) was given no matcher, so it checked nothing; add .satisfies(matcher)';
  return new TestError(ErrorKind.Custom, message, { origin, unlocated: true, isMisuse: true });
}

export class Owner {
  /** Calls of `check(value)` that have not been given a matcher. */
  unfinishedChecks = 0;
  /** Stops waiting for the running async step, if there is one. */
  endWait: (() => void) | undefined;
  /** A timeout that the running step has set for itself. `onNewLimit` restarts the step's timer with it. */
  newLimitMs: number | undefined;
  onNewLimit: (() => void) | undefined;
  isOpen = true;
  /** The error, such as a timeout, because of which this owner's code was left running. */
  abandonedFor: TestError | undefined;
  /** True for a try that ended early and is being retried, so its remaining checks no longer count. */
  isSuperseded = false;
  private pending: PendingFailure[] = [];
  private pendingDoubts: PendingDoubt[] | undefined;
  private children: Owner[] | undefined;
  private pruneAt = MAX_FAILED_CHECKS;
  private omitted = 0;

  private constructor(
    private readonly parent: Owner | undefined,
    readonly rules: OwnerOptions,
  ) {}

  /** Creates a root owner. It can be closed only if it has a `successor` to receive later failures. */
  static root(rules: OwnerOptions, successor?: Owner): Owner {
    return new Owner(successor, rules);
  }

  /** Creates a child owner. If the child is still open when this owner closes, this owner takes its failures. */
  child(rules: OwnerOptions = NO_RULES): Owner {
    const child = new Owner(this, rules);
    if (this.children) this.children.push(child);
    else this.children = [child];
    return child;
  }

  get test(): RunningTest | undefined {
    return this.rules.test ?? this.parent?.test;
  }

  /** Returns the open owner that now receives this owner's failures: itself, unless it has closed. */
  nearestOpen(origin?: Origin): Owner {
    return this.isOpen ? this : this.route(origin).successor;
  }

  noteFailure(error: TestError): void {
    for (let owner: Owner | undefined = this.nearestOpen(error.origin); owner?.isOpen; owner = owner.parent) {
      if (owner.rules.onFailure) return owner.rules.onFailure(error);
    }
  }

  /** Records a possible failure. Throws once there are too many failed checks, to stop a runaway test. */
  record(pending: PendingFailure): void {
    if (this.isSuperseded && pending.isFailedCheck) return;
    const route = this.isOpen ? undefined : this.route(pending.origin);
    const owner = route?.successor ?? this;
    owner.keep(route ? forwarded(pending, route) : pending);
    if (owner.pending.length >= owner.pruneAt) owner.prune(pending);
  }

  /** Fails the step from outside its own flow of control, so that no `catch` can hide the error. */
  raise(error: TestError): void {
    const route = this.route(error.origin);
    const { successor } = route;
    const pending = forwarded(definiteFailure(error), route);
    const arrived = pending.outstanding(false);
    if (!arrived) return;
    if (successor.rules.forwardsUncaught && successor.parent) return successor.parent.raise(arrived);
    successor.noteFailure(arrived);
    successor.keep(pending);
    successor.endWait?.();
  }

  raiseDoubt(pendingDoubt: PendingDoubt): void {
    if (this.isSuperseded) return;
    const owner = this.nearestOpen(pendingDoubt.origin);
    if (owner.rules.takesDoubt?.(pendingDoubt)) return;
    const kept = owner.pendingDoubts ?? [];
    owner.pendingDoubts = kept.length < 2 * MAX_ERRORS_KEPT ? kept : uncleared(kept).slice(0, MAX_ERRORS_KEPT);
    owner.pendingDoubts.push(pendingDoubt);
    owner.rules.onRecord?.();
  }

  get hasFailure(): boolean {
    return this.pending.some((pending) => pending.outstanding(true));
  }

  /** Returns and clears the failures recorded since the last call. */
  collect(cutShort = false): TestError[] {
    if (this.pending.length === 0) return [];
    const errors = distinct(this.pending.flatMap((pending) => pending.outstanding(cutShort) ?? []));
    const omitted = this.omitted + errors.splice(MAX_ERRORS_KEPT).length;
    this.pending = [];
    this.pruneAt = MAX_FAILED_CHECKS;
    this.omitted = 0;
    if (omitted === 0) return errors;
    const message = `and ${formatCount(omitted)} more failures; only the first ${formatCount(MAX_ERRORS_KEPT)} are kept`;
    return [...errors, new TestError(ErrorKind.Custom, message, { unlocated: true })];
  }

  /** Returns and clears the doubts raised so far. Any that remain at closing go to the parent. */
  takeDoubts(): PendingDoubt[] {
    const { pendingDoubts } = this;
    this.pendingDoubts = undefined;
    return pendingDoubts ? uncleared(pendingDoubts) : [];
  }

  /** Closes this owner and its children, and returns the failures not yet collected. */
  close(): TestError[] {
    if (this.children?.length)
      for (const child of [...this.children]) for (const error of child.close()) this.keep(definiteFailure(error));
    if (this.unfinishedChecks > 0) this.keep(definiteFailure(noMatcher()));
    this.unfinishedChecks = 0;
    const errors = this.collect();
    this.shut();
    return errors;
  }

  /** Closes this owner while its code is still running. Open children, such as a probe, stay open. */
  abandon(reason: TestError): void {
    const errors = this.collect(true);
    this.abandonedFor = reason;
    this.shut();
    for (const error of errors) this.record(definiteFailure(error));
  }

  private shut(): void {
    if (!this.parent) return;
    this.isOpen = false;
    const siblings = this.parent.children;
    // The owner that closes is nearly always the last child.
    if (siblings?.at(-1) === this) siblings.pop();
    else if (siblings?.includes(this)) siblings.splice(siblings.indexOf(this), 1);
    if (this.pendingDoubts) for (const pendingDoubt of this.takeDoubts()) this.raiseDoubt(pendingDoubt);
  }

  private keep(pending: PendingFailure): void {
    this.pending.push(pending);
    this.rules.onRecord?.();
  }

  private route(origin: Origin | undefined): Route {
    let [successor, passed, isRedirected]: [Owner, Owner[], boolean] = [this, [], false];
    while (!successor.isOpen) {
      const other = successor.rules.redirect?.(origin);
      // A redirected failure belongs to another test, so the owners passed so far must not label or drop it.
      passed = other ? [successor] : [...passed, successor];
      isRedirected ||= other !== undefined;
      successor = other ?? (successor.parent as Owner);
    }
    return { successor, passed, isRedirected };
  }

  /** Drops handled entries, so that code that creates and handles many `Err`s does not fill the memory. */
  private prune(latest: PendingFailure): void {
    this.pending = this.pending.filter(({ isHandled }) => !isHandled);
    const failedChecks = this.pending.filter(({ isFailedCheck }) => isFailedCheck).length;
    this.pruneAt = this.pending.length + Math.max(MAX_ERRORS_KEPT, MAX_FAILED_CHECKS - failedChecks);
    if (failedChecks < MAX_FAILED_CHECKS) return;
    const message = `stopped after ${formatCount(MAX_FAILED_CHECKS)} failed checks; to stop at the first, add .orThrow()`;
    const error = new TestError(ErrorKind.Assertion, message, { origin: latest.origin });
    this.omitted += this.pending.splice(MAX_ERRORS_KEPT).length;
    this.pending.unshift(definiteFailure(error));
    this.pruneAt = MAX_FAILED_CHECKS;
    throw error;
  }
}

function forwarded(pending: PendingFailure, { passed, isRedirected }: Route): PendingFailure {
  if (passed.length === 0) return pending;
  const passOn = (error: TestError | undefined, owner: Owner, index: number): TestError | undefined => {
    if (!error || owner.rules.suppresses?.(error, owner)) return undefined;
    const label = owner.rules.label?.();
    const fate = isRedirected && index === 0 ? 'started' : 'left behind';
    return label ? error.within(`running code that ${label} ${fate}`) : error;
  };
  return {
    get isHandled() {
      return pending.isHandled;
    },
    // Code started under another owner need not have finished when this one does.
    outstanding: (cutShort) => passed.reduce(passOn, pending.outstanding(cutShort || isRedirected)),
  };
}

/** Removes duplicates. An error may be both recorded and thrown, as copies with different context. */
export function distinct(errors: readonly TestError[]): TestError[] {
  const seen = new Set<unknown>();
  return errors.filter(({ origin: { key } }) => !seen.has(key) && seen.add(key));
}

function uncleared(pendingDoubts: readonly PendingDoubt[]): PendingDoubt[] {
  return pendingDoubts.filter(({ isCleared }) => !isCleared?.());
}
