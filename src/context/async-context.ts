import { AsyncLocalStorage } from 'node:async_hooks';
import type { InfoEntry } from '../errors/info.js';
import type { TestError } from '../errors/test-error.js';
import { perProcess } from '../platform/per-process.js';
import type { Origin } from '../source/origin.js';
import type { Owner, OwnerOptions } from './owner.js';
import { processOwner } from './process-owner.js';
import type { RunningTest } from './running-test.js';

/** Wraps a check or a test case: it calls `thunk` and returns its result. */
export type Around = (thunk: () => unknown) => unknown;

/** A check at a test file's top level, which is reported as a test of its own. */
export interface TopLevelCheck {
  error?: TestError;
  /** Set for an async check. Loading the file waits for it. */
  finished?: Promise<unknown>;
}

export interface TopLevel {
  /** Code under another owner, such as a probe of `eventually`, is not at the top level. */
  readonly owner: Owner;
  readonly limitMs: number;
  /** Registers a top-level check. Returns undefined if the module being evaluated is not a test file. */
  begin(origin: Origin, name: string | undefined): TopLevelCheck | undefined;
}

/** What a worker provides to the code that it runs. Higher layers add members by module augmentation. */
// biome-ignore lint/suspicious/noEmptyInterface: filled by module augmentation
export interface Services {}

/** State scoped to one call. It follows `await`, and concurrent runs each have their own. */
export interface AsyncContext {
  readonly owner?: Owner;
  /** Receives stdout and stderr text. Returns true to keep it from being printed. */
  readonly captureOutput?: (text: string) => boolean;
  /** In the setup of a shared fixture or a suite: the test that needed it first. */
  readonly startedFor?: RunningTest;
  /** Set while tests overlap. Returns a function that says for how long others have blocked the process since the call. */
  readonly watchBlocking?: (owner: Owner) => () => number;
  readonly checkInfo?: readonly InfoEntry[];
  /** The wrappers from `withCheckAround`, outermost first. */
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
 * Returns the test attempt that the current code belongs to. In a callback of a shared fixture, that is the running
 * test that uses the fixture.
 */
export function currentTest(origin?: Origin): RunningTest | undefined {
  const { owner } = currentContext();
  return owner && (owner.nearestOpen(origin).test ?? owner.test);
}

/** Creates a child of the current owner, to collect the failures of one part of a step separately. */
export function childOwner(rules?: OwnerOptions): Owner {
  return (currentContext().owner ?? processOwner()).child(rules);
}

export function withContext<T>(changes: AsyncContext, action: () => T): T {
  return contexts.run({ ...currentContext(), ...changes }, action);
}

/** Calls `thunk` inside the wrappers, with the first wrapper outermost. */
export function callInside(arounds: readonly Around[], thunk: () => unknown): unknown {
  return arounds.reduceRight<() => unknown>((inner, around) => () => around(inner), repeatable(thunk))();
}

/** Wraps `action` so that each repeated call compares with the same snapshots as the first call. */
export function repeatable<T>(action: () => T): () => T {
  let rewind: (() => void) | undefined;
  return () => {
    rewind?.();
    rewind ??= currentTest()?.checkpoint();
    return action();
  };
}
