// Finds the `await` at which a step is stuck. V8 can name the async functions that wait on a promise, but only to code
// that runs ahead of it in one chain. So such a chain is made to lead to each pending promise, without settling it.
import { lazyModule } from '../platform/lazy.js';
import { perProcess } from '../platform/per-process.js';
import { parseStack } from '../source/stack.js';

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

const MAX_KEPT = 5000;
const MAX_TRIED = 200;

/** The promises that nothing else has led to and that are not settled. Nobody else may hold one that is stuck. */
const state = perProcess<{ pending?: Set<Promise<unknown>> }>('pendingPromises', () => ({}));

const NativePromise = Promise;
const { then } = Promise.prototype;

/** It costs each promise a little, so it is begun only for code that has an `await`. */
export function followPromises(): void {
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

/** Lets go of those of earlier tests. */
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
  // `then` takes whatever its species gives for the next link of the chain.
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

/** An error whose stack is the chain of `await`s that leads to `step`, on which nothing else may be waiting. */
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
