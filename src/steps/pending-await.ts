// Finds the `await` at which a step is stuck. V8's async stack traces list the functions that wait on a promise, but
// only for code that runs earlier in its chain. So this chains a callback in front of each pending promise, without
// settling the promise, and captures a stack there.
import { lazyModule } from '../platform/lazy.js';
import { perProcess } from '../platform/per-process.js';
import { parseStack } from '../source/stack.js';

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

const MAX_KEPT = 5000;
const MAX_TRIED = 200;

/** The unsettled promises that have no parent promise. Held strongly, since nothing else may hold a stuck one. */
const state = perProcess<{ pending?: Set<Promise<unknown>> }>('pendingPromises', () => ({}));

const NativePromise = Promise;
const { then } = Promise.prototype;

/** Starts tracking promises. This slows each promise a little, so it is started only for code that has an `await`. */
export function trackPromises(): void {
  if (state.pending) return;
  const pending = new Set<Promise<unknown>>();
  state.pending = pending;
  v8().promiseHooks.createHook({
    init(promise, parent) {
      if (parent !== undefined) return;
      if (pending.size >= MAX_KEPT) pending.clear();
      pending.add(promise);
    },
    settled: (promise) => void pending.delete(promise),
  });
}

/** Releases the promises of earlier tests. */
export function forgetPromises(): void {
  if (state.pending?.size) state.pending.clear();
}

function stackWaitingOn(promise: Promise<unknown>): Promise<Error> {
  const marked = then.call(NativePromise.resolve(), () => {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 50;
    const marker = new Error();
    Error.stackTraceLimit = stackTraceLimit;
    found(marker);
  });
  let found: (marker: Error) => void;
  // `then` uses whatever the species constructor returns as the next promise in the chain.
  function Link(begin: (resolve: () => void, reject: () => void) => void): unknown {
    begin(
      () => {},
      () => {},
    );
    return promise;
  }
  Object.defineProperty(marked, 'constructor', { value: { [Symbol.species]: Link } });
  then.call(marked, () => {});
  return new NativePromise((resolve) => {
    found = resolve;
  });
}

async function waitsForTheStep(step: Promise<unknown>): Promise<void> {
  await step;
}

/** Returns an error whose stack is the chain of `await`s that blocks `step`. Nothing else may be awaiting `step`. */
export function pendingAwait(step: Promise<unknown>): Promise<Error | undefined> | undefined {
  const candidates = [...(state.pending ?? [])].slice(-MAX_TRIED);
  if (candidates.length === 0) return undefined;
  void waitsForTheStep(step);
  return NativePromise.all(candidates.map(stackWaitingOn)).then((markers) => {
    const chains = markers.filter(({ stack }) => stack?.includes(waitsForTheStep.name));
    const depthOf = ({ stack = '' }: Error): number => parseStack(stack).length;
    return chains.sort((a, b) => depthOf(a) - depthOf(b)).at(-1);
  });
}
