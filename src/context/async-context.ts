import { AsyncLocalStorage } from 'node:async_hooks';
import type { InfoEntry } from '../errors/info.js';
import type { TestError } from '../errors/test-error.js';
import { perProcess } from '../platform/per-process.js';
import type { Origin } from '../source/origin.js';
import type { Owner, OwnerRules } from './owner.js';
import { processOwner } from './process-owner.js';
import type { RunningTest } from './running-test.js';

/** Wraps a check or a test case: it calls `thunk`, and gives what that gave. */
export type Around = (thunk: () => unknown) => unknown;

/** A check at a test file's top level, on its way to becoming a test. */
export interface TopLevelCheck {
  error?: TestError;
  /** Of an async check; the file's load waits for it. */
  finished?: Promise<unknown>;
}

export interface TopLevel {
  /** Code under another owner, such as a probe of `eventually`, is not at the top level. */
  readonly owner: Owner;
  readonly limitMs: number;
  /** Undefined if the module that is being evaluated is no test file. */
  begin(origin: Origin, name: string | undefined): TopLevelCheck | undefined;
}

/** What the command offers to the code that it runs. Each folder above this one adds what it needs. */
// biome-ignore lint/suspicious/noEmptyInterface: filled by module augmentation
export interface Services {}

/** Everything that holds "for the length of a call". It follows `await`, and concurrent runs each have their own. */
export interface AsyncContext {
  readonly owner?: Owner;
  /** Takes text written to stdout or stderr; true if it is not to be printed as well. */
  readonly captureOutput?: (text: string) => boolean;
  readonly checkInfo?: readonly InfoEntry[];
  /** Outermost first. */
  readonly checkArounds?: readonly Around[];
  readonly checkHandler?: (error: TestError) => unknown;
  readonly caseArounds?: readonly Around[];
  readonly services?: Services;
  readonly topLevel?: TopLevel;
}

export const contexts: AsyncLocalStorage<AsyncContext> = perProcess('contexts', () => new AsyncLocalStorage());

const OUTSIDE: AsyncContext = {};

export function currentContext(): AsyncContext {
  return contexts.getStore() ?? OUTSIDE;
}

/**
 * The attempt that the current code is a part of. In a wider fixture's callback, that is the running test which uses
 * the fixture.
 */
export function currentTest(origin?: Origin): RunningTest | undefined {
  const { owner } = currentContext();
  return owner && (owner.answering(origin).test ?? owner.test);
}

/** An owner for a part of the current step whose failures are judged apart. */
export function ownerOfPart(rules?: OwnerRules): Owner {
  return (currentContext().owner ?? processOwner()).child(rules);
}

export function withContext<T>(changes: AsyncContext, action: () => T): T {
  return contexts.run({ ...currentContext(), ...changes }, action);
}

/** Calls `thunk` inside the arounds, the first of them outermost. */
export function callInside(arounds: readonly Around[], thunk: () => unknown): unknown {
  return arounds.reduceRight<() => unknown>((inner, around) => () => around(inner), repeatable(thunk))();
}

/** Makes each call of `action` meet the same snapshots as the first, not the ones after them. */
export function repeatable<T>(action: () => T): () => T {
  let rewind: (() => void) | undefined;
  return () => {
    rewind?.();
    rewind ??= currentTest()?.checkpoint();
    return action();
  };
}
