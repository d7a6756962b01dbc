// Who answers for a failure. Owners form a tree (file, test, attempt, probe), and whatever reaches one that has closed
// goes on to the one above it, so no failure is left with nobody to report it.
import { ErrorKind, TestError } from '../errors/test-error.js';
import type { Origin } from '../source/origin.js';
import type { Suspicion } from './doubt.js';
import { formatCount, MAX_ERRORS_KEPT, MAX_FAILED_CHECKS } from './limits.js';
import type { RunningTest } from './running-test.js';

/** Something that fails its owner unless it is dealt with first, as Rust's `must_use` asks. */
export interface Pending {
  readonly origin?: Origin;
  /** Nothing can make a failure of it any more. */
  readonly isDealtWith?: boolean;
  readonly isFailedCheck?: boolean;
  /** The failure, if it still stands. A step that was `cutShort` had no chance to finish waiting. */
  outstanding(cutShort: boolean): TestError | undefined;
}

/** How one owner differs from the others. */
export interface OwnerRules {
  /** The attempt whose steps this owner, and those below it, answer for. */
  readonly test?: RunningTest;
  /** At a file's top level, an `Err` may be a constant that its tests will use. */
  readonly forgivesErrs?: boolean;
  /** Its failures may be forgiven, as a probe's are, so an uncaught error goes to the owner above. */
  readonly passesUncaughtOn?: boolean;
  /** It is one of several tries. If its promise rejects, as `Promise.all` does, the rest of it may run on. */
  readonly isTry?: boolean;
  /** Sees each failure at the moment it happens, while the fixtures are still as they were. */
  onFailure?(error: TestError): void;
  /** Told when there is something to collect. */
  onRecord?(): void;
  /** Names it in a failure that comes after it has closed, as in "fixture `db`". */
  label?(): string | undefined;
  /** Once it has closed: another owner that has more to do with what happened there than the one above has. */
  redirect?(origin: Origin | undefined): Owner | undefined;
  /** Once it has closed: whether a failure only repeats, or follows from, one that is reported already. */
  excuses?(error: TestError, owner: Owner): boolean;
}

/** The way from a closed owner to the open one that answers for it. */
interface Route {
  readonly heir: Owner;
  /** The closed owners that have a say in how the failure arrives. */
  readonly passed: readonly Owner[];
  readonly isRedirected: boolean;
}

const NO_RULES: OwnerRules = {};

export function certain(error: TestError): Pending {
  return { origin: error.origin, outstanding: () => error };
}

export function noMatcher(origin?: Origin): TestError {
  const message = 'check(value) was given no matcher, so it checked nothing; add .satisfies(matcher)';
  return new TestError(ErrorKind.Custom, message, { origin, unlocated: true, isMisuse: true });
}

export class Owner {
  /** Calls of `check(value)` that have not been given a matcher. */
  unfinishedChecks = 0;
  /** Ends the step that is being waited for, if there is one. */
  endWait: (() => void) | undefined;
  /** The limit that the running step's own code has asked for, and how a step that is being waited for hears of it. */
  newLimitMs: number | undefined;
  onNewLimit: (() => void) | undefined;
  isOpen = true;
  /** The error for which its code was left running. */
  abandonedFor: TestError | undefined;
  /** It was a try that ended early and is made again, so the checks that it had under way no longer count. */
  isSuperseded = false;
  private pending: Pending[] = [];
  private suspicions: Suspicion[] | undefined;
  private children: Owner[] | undefined;
  private pruneAt = MAX_FAILED_CHECKS;
  private unkept = 0;

  private constructor(
    private readonly above: Owner | undefined,
    readonly rules: OwnerRules,
  ) {}

  /** The top of a tree. It can be closed only if it has an `heir`, which takes what comes afterwards. */
  static root(rules: OwnerRules, heir?: Owner): Owner {
    return new Owner(heir, rules);
  }

  /** An owner for a part of this one's work. If it is still open when this one closes, its failures are this one's. */
  child(rules: OwnerRules = NO_RULES): Owner {
    const child = new Owner(this, rules);
    if (this.children) this.children.push(child);
    else this.children = [child];
    return child;
  }

  get test(): RunningTest | undefined {
    return this.rules.test ?? this.above?.test;
  }

  /** The open owner that answers for what happens under this one now. */
  answering(origin?: Origin): Owner {
    return this.isOpen ? this : this.route(origin).heir;
  }

  noteFailure(error: TestError): void {
    for (let owner: Owner | undefined = this.answering(error.origin); owner?.isOpen; owner = owner.above) {
      if (owner.rules.onFailure) return owner.rules.onFailure(error);
    }
  }

  /** Throws, to stop the code that goes on failing, once there are too many failed checks. */
  record(pending: Pending): void {
    if (this.isSuperseded && pending.isFailedCheck) return;
    const route = this.isOpen ? undefined : this.route(pending.origin);
    const owner = route?.heir ?? this;
    owner.keep(route ? handedOver(pending, route) : pending);
    if (owner.pending.length >= owner.pruneAt) owner.prune(pending);
  }

  /** Fails the step from outside its own flow of control, so that no `catch` can hide the error. */
  raise(error: TestError): void {
    const route = this.route(error.origin);
    const { heir } = route;
    const pending = handedOver(certain(error), route);
    const arrived = pending.outstanding(false);
    if (!arrived) return;
    if (heir.rules.passesUncaughtOn && heir.above) return heir.above.raise(arrived);
    heir.noteFailure(arrived);
    heir.keep(pending);
    heir.endWait?.();
  }

  suspect(suspicion: Suspicion): void {
    if (this.isSuperseded) return;
    const owner = this.answering(suspicion.origin);
    const kept = owner.suspicions ?? [];
    owner.suspicions = kept.length < 2 * MAX_ERRORS_KEPT ? kept : standing(kept).slice(0, MAX_ERRORS_KEPT);
    owner.suspicions.push(suspicion);
    owner.rules.onRecord?.();
  }

  get hasFailure(): boolean {
    return this.pending.some((pending) => pending.outstanding(true));
  }

  /** The failures that have gathered since the last call. */
  collect(cutShort = false): TestError[] {
    if (this.pending.length === 0) return [];
    const errors = distinct(this.pending.flatMap((pending) => pending.outstanding(cutShort) ?? []));
    const unkept = this.unkept + errors.splice(MAX_ERRORS_KEPT).length;
    this.pending = [];
    this.pruneAt = MAX_FAILED_CHECKS;
    this.unkept = 0;
    if (unkept === 0) return errors;
    const message = `and ${formatCount(unkept)} more failures; only the first ${formatCount(MAX_ERRORS_KEPT)} are kept`;
    return [...errors, new TestError(ErrorKind.Custom, message, { unlocated: true })];
  }

  /** Those that are not taken go to the owner above when this one closes. */
  takeSuspicions(): Suspicion[] {
    const { suspicions } = this;
    this.suspicions = undefined;
    return suspicions ? standing(suspicions) : [];
  }

  /** Ends its watch, and gives the failures that nobody has collected. */
  close(): TestError[] {
    if (this.children?.length)
      for (const child of [...this.children]) for (const error of child.close()) this.keep(certain(error));
    if (this.unfinishedChecks > 0) this.keep(certain(noMatcher()));
    this.unfinishedChecks = 0;
    const errors = this.collect();
    this.shut();
    return errors;
  }

  /** Closes it while its code runs on. What is open below it, such as a probe, comes to its own end. */
  abandon(reason: TestError): void {
    const errors = this.collect(true);
    this.abandonedFor = reason;
    this.shut();
    for (const error of errors) this.record(certain(error));
  }

  private shut(): void {
    if (!this.above) return;
    this.isOpen = false;
    const siblings = this.above.children;
    // Nearly always the youngest.
    if (siblings?.at(-1) === this) siblings.pop();
    else if (siblings?.includes(this)) siblings.splice(siblings.indexOf(this), 1);
    if (this.suspicions) for (const suspicion of this.takeSuspicions()) this.suspect(suspicion);
  }

  private keep(pending: Pending): void {
    this.pending.push(pending);
    this.rules.onRecord?.();
  }

  private route(origin: Origin | undefined): Route {
    let [heir, passed, isRedirected]: [Owner, Owner[], boolean] = [this, [], false];
    while (!heir.isOpen) {
      const other = heir.rules.redirect?.(origin);
      // What the owners below would excuse was their own test's; this failure has turned out to be another's.
      passed = other ? [heir] : [...passed, heir];
      isRedirected ||= other !== undefined;
      heir = other ?? (heir.above as Owner);
    }
    return { heir, passed, isRedirected };
  }

  /** Forgets what has been dealt with, so that code which makes and handles many `Err`s does not fill the memory. */
  private prune(latest: Pending): void {
    this.pending = this.pending.filter(({ isDealtWith }) => !isDealtWith);
    const failedChecks = this.pending.filter(({ isFailedCheck }) => isFailedCheck).length;
    this.pruneAt = this.pending.length + Math.max(MAX_ERRORS_KEPT, MAX_FAILED_CHECKS - failedChecks);
    if (failedChecks < MAX_FAILED_CHECKS) return;
    const message = `stopped after ${formatCount(MAX_FAILED_CHECKS)} failed checks; to stop at the first, add .orThrow()`;
    const error = new TestError(ErrorKind.Assertion, message, { origin: latest.origin });
    this.unkept += this.pending.splice(MAX_ERRORS_KEPT).length;
    this.pending.unshift(certain(error));
    this.pruneAt = MAX_FAILED_CHECKS;
    throw error;
  }
}

function handedOver(pending: Pending, { passed, isRedirected }: Route): Pending {
  if (passed.length === 0) return pending;
  const passOn = (error: TestError | undefined, owner: Owner, index: number): TestError | undefined => {
    if (!error || owner.rules.excuses?.(error, owner)) return undefined;
    const label = owner.rules.label?.();
    const fate = isRedirected && index === 0 ? 'started' : 'left behind';
    return label ? error.within(`running code that ${label} ${fate}`) : error;
  };
  return {
    get isDealtWith() {
      return pending.isDealtWith;
    },
    // Code that another owner started has no reason to be done when this one is.
    outstanding: (cutShort) => passed.reduce(passOn, pending.outstanding(cutShort || isRedirected)),
  };
}

/** One error may have been both recorded and thrown, and each way adds words of its own to a copy of it. */
export function distinct(errors: readonly TestError[]): TestError[] {
  const seen = new Set<unknown>();
  return errors.filter(({ origin: { key } }) => !seen.has(key) && seen.add(key));
}

function standing(suspicions: readonly Suspicion[]): Suspicion[] {
  return suspicions.filter(({ isCleared }) => !isCleared?.());
}
