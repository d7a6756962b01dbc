// Routes uncaught errors and failures in `exit` listeners to their owners. It patches `process.emit` instead of adding
// a listener, so that no test can remove it and no application listener can hide an error from it.
import { type AsyncContext, contexts, currentContext } from '../../src/context/async-context.js';
import type { Owner } from '../../src/context/owner.js';
import { reportAtExit } from '../../src/context/process-owner.js';
import { isFailure } from '../../src/errors/error-kind.js';
import { ErrorKind, isTestError, TestError } from '../../src/errors/test-error.js';
import { isOwnFile } from '../../src/platform/installation.js';
import { realTime } from '../../src/platform/real-time.js';
import { caught } from '../../src/result/caught.js';
import { isDependency } from '../../src/source/location.js';
import { Origin } from '../../src/source/origin.js';
import { captureCallers, locateCaller, toPath } from '../../src/source/stack.js';
import { unlimitedWaits } from '../../src/steps/step.js';
import { replace, type Undo } from '../../src/values/replace.js';

type Listener = ((...args: unknown[]) => unknown) & { listener?: object };
type Emit = (event: string | symbol, ...args: unknown[]) => boolean;

const ERROR_CONTEXTS: Readonly<Record<string | symbol, string>> = Object.setPrototypeOf(
  {
    uncaughtException: 'running a callback (uncaught exception)',
    unhandledRejection: 'running a promise that nothing awaited (unhandled rejection)',
  },
  null,
);

/** The listeners that tests, fixtures and the modules they load have added to the process. */
const added = new WeakMap<object, { asyncContext: AsyncContext; owner: Owner; origin: Origin }>();

function listenersOf(event: string | symbol) {
  return (process.rawListeners(event as string) as Listener[]).flatMap((listener) => {
    const known = added.get(listener.listener ?? listener);
    return known ? { listener, ...known } : [];
  });
}

function trackListener(event: unknown, listener: unknown): void {
  const asyncContext = currentContext();
  const isWatched = event === 'exit' || event === 'beforeExit' || (event as string) in ERROR_CONTEXTS;
  if (!isWatched || !asyncContext.owner || typeof listener !== 'function') return;
  const callers = captureCallers();
  added.set(listener, {
    asyncContext,
    owner: asyncContext.owner,
    origin: new Origin([], false, () => locateCaller(callers)),
  });
}

function call(listener: Listener, args: unknown[], owner: Owner, activity: string): void {
  try {
    listener.apply(process, args);
  } catch (thrown) {
    owner.raise(caught(thrown).within(activity));
  }
}

/** Project code calls `process.emit` to exercise a listener, whereas a library calls it to report a real error. */
function isEmittedByProject(): boolean {
  const [caller] = captureCallers(4)
    .map(({ file }) => toPath(file))
    .filter((file) => !isOwnFile(file));
  return caller !== undefined && !isDependency(caller) && !/node:internal\/process\//.test(new Error().stack ?? '');
}

/** Fails the test with an uncaught error, unless the test listens for it. A failed check always fails the test. */
function handleUncaught(event: string | symbol, args: unknown[], owner: Owner): void {
  const [thrown] = args;
  const found = caught(thrown);
  const error = isTestError(thrown) ? thrown : found.within(ERROR_CONTEXTS[event] as string);
  const test = owner.nearestOpen(error.origin).test ?? owner.test;
  const listeners = listenersOf(event).filter((known) => !known.owner.test || known.owner.test === test);
  const isHandled = !isFailure(error.kind) && listeners.some((known) => known.owner.test);
  if (!isHandled) owner.raise(error);
  for (const { listener } of listeners) call(listener, args, owner, `running a listener for ${String(event)}`);
}

/** Runs user code's `beforeExit` or `exit` listeners early, while their failures can still be reported. */
export function runExitListeners(
  event: 'beforeExit' | 'exit',
  shouldRun: (listener: unknown) => boolean = () => true,
): void {
  const activity = `running a listener for ${event}`;
  for (const { listener, asyncContext, owner, origin } of listenersOf(event)) {
    if (!shouldRun(listener)) continue;
    process.off(event, listener);
    process.exitCode = undefined;
    contexts.run(asyncContext, () => call(listener, [0], owner, activity));
    if (!Number(process.exitCode)) continue;
    const message = `process.exitCode was set to ${process.exitCode}`;
    owner.raise(new TestError(ErrorKind.Custom, message, { origin, context: [activity] }));
  }
}

/** Fails the innermost step that is waiting with no timeout. Called when the event loop is empty. */
function endInnermostStall(): boolean {
  const stall = [...unlimitedWaits].at(-1);
  if (stall) realTime.setImmediate(stall);
  return stall !== undefined;
}

/** Extra hooks for a worker, where the whole process belongs to the run. */
export interface ProcessOwnership {
  /** The owner for an error that has lost its async context. */
  fallback(): Owner;
  /** Called when the event loop is empty and no step is waiting. */
  onIdle(): void;
}

let hadCaptureCallback = false;

export function guardProcessEvents(ownership?: ProcessOwnership): Undo {
  hadCaptureCallback = process.hasUncaughtExceptionCaptureCallback();
  const undo = replace(process as unknown as { emit: Emit }, 'emit', (emit) => (event, ...args) => {
    if (event === 'newListener') trackListener(args[0], args[1]);
    else if (event === 'beforeExit' && endInnermostStall()) return true;
    else if (event === 'beforeExit' && ownership && !currentContext().owner) {
      ownership.onIdle();
      return true;
    } else if (event in ERROR_CONTEXTS) {
      const owner = currentContext().owner ?? ownership?.fallback();
      if (owner && !(process.listenerCount(event as string) > 0 && isEmittedByProject())) {
        handleUncaught(event, args, owner);
        return true;
      }
    }
    return emit.call(process, event, ...args);
  });
  return () => {
    undo();
    bindExitListeners();
  };
}

/** Binds `exit` listeners to their async contexts, so that their unhandled checks find an owner after the run. */
function bindExitListeners(): void {
  for (const { listener, asyncContext } of listenersOf('exit')) {
    const original = (listener.listener ?? listener) as Listener;
    const bound = (...args: unknown[]): unknown => contexts.run(asyncContext, () => original.apply(process, args));
    // The `listener` property lets `process.off` find the wrapper, as it does for `once`.
    process.off('exit', listener).on('exit', Object.assign(bound, { listener: original }));
    reportAtExit();
  }
}

/** Removes an uncaught-exception capture callback left by an earlier test, because it bypasses `process.emit`. */
export function keepProcessGuarded(): void {
  if (hadCaptureCallback || !process.hasUncaughtExceptionCaptureCallback()) return;
  try {
    process.setUncaughtExceptionCaptureCallback(null);
  } catch {
    // Once node:domain is loaded, it alone sets the callback, and only while a domain is entered.
  }
}
