// Tells `--incremental` about the inputs of a test that it could not attribute by watching Node.

import { perProcess } from './per-process.js';

export interface InputListener {
  /** The running test file depends on this file's content. */
  file(path: string): void;
  /** The seed of the run, which `--seed` may have fixed, has been used. */
  seed(): void;
  /** Returns a view of the variables that notes each one that is read. */
  watch(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv;
}

/** `listener` is set only in a worker that records. */
export const recording: { listener?: InputListener; readonly unwatched: WeakMap<object, NodeJS.ProcessEnv> } =
  perProcess('recording', () => ({ unwatched: new WeakMap() }));

/** The object behind `process.env`. Saving and restoring all variables through it makes none of them an input. */
export function unwatchedEnv(): NodeJS.ProcessEnv {
  return recording.unwatched.get(process.env) ?? process.env;
}
