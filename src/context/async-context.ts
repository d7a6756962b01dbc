import type { InfoEntry, TestError } from '../errors/test-error.js';
import type { FixtureDefinition } from '../fixtures/definition.js';
import type { SnapshotLog } from '../snapshots/log.js';
import type { Origin } from '../source/origin.js';
import type { Owner, OwnerRules } from './owner.js';
import { processOwner } from './process-owner.js';
import { shared } from './shared.js';

/** The attempt at a test that the current code belongs to. */
export interface RunningTest {
  readonly name: string | undefined;
  /** Its suites and name, after those of the test that runs it, if one does. */
  readonly title: string;
  /** The seed that `--seed` repeats; absent outside the command. */
  readonly seed: number | undefined;
  readonly limitMs: number;
  snapshots(): SnapshotLog;
  skip(reason: string | undefined): never;
  /** Has `cleanup` run with the teardowns, should the test be abandoned first. Gives the way to call that off. */
  ifAbandoned(cleanup: () => unknown): () => void;
}

/** Wraps a check or a test case: it calls `thunk`, and gives what that gave. */
export type Around = (thunk: () => unknown) => unknown;

/** The instances that `fixture.value` reads: those of one test case or one `callFixture`, then those around it. */
export interface FixtureFrame {
  readonly values: ReadonlyMap<FixtureDefinition, unknown>;
  readonly outer: FixtureFrame | undefined;
  /** The fixtures that a test case run in here gets instances of its own of. */
  readonly inherited: readonly FixtureDefinition[];
  closed: boolean;
}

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

/** Everything that holds "for the extent of a call". It follows `await`, and concurrent runs each have their own. */
export interface Extent {
  readonly owner?: Owner;
  /** Takes text written to stdout or stderr; true if it is not to be printed as well. */
  readonly captureOutput?: (text: string) => boolean;
  readonly checkInfo?: readonly InfoEntry[];
  /** Outermost first. */
  readonly checkArounds?: readonly Around[];
  readonly checkHandler?: (error: TestError) => unknown;
  readonly caseArounds?: readonly Around[];
  readonly fixtures?: FixtureFrame;
  readonly topLevel?: TopLevel;
}

const OUTSIDE: Extent = {};

export function currentExtent(): Extent {
  return shared.extents.getStore() ?? OUTSIDE;
}

/**
 * The attempt that the current code is a part of. In a wider fixture's callback, that is the running test which uses
 * the fixture.
 */
export function currentTest(origin?: Origin): RunningTest | undefined {
  const { owner } = currentExtent();
  return owner && (owner.answering(origin).test ?? owner.test);
}

/** An owner for a part of the current step whose failures are judged apart. */
export function ownerOfPart(rules?: OwnerRules): Owner {
  return (currentExtent().owner ?? processOwner()).child(rules);
}

export function extend<T>(changes: Extent, action: () => T): T {
  return shared.extents.run({ ...currentExtent(), ...changes }, action);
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
    rewind ??= currentTest()?.snapshots().mark();
    return action();
  };
}
