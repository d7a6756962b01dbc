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

interface Recording {
  /** Is set only in a worker that records. */
  listener?: InputListener;
  /** While this is true, calls of `fs` are no inputs. */
  isPaused: boolean;
  readonly unwatched: WeakMap<object, NodeJS.ProcessEnv>;
}

export const recording: Recording = perProcess('recording', () => ({ isPaused: false, unwatched: new WeakMap() }));

/** Runs code whose calls of `fs` are no inputs. */
export function unobserved<T>(action: () => T): T {
  const before = recording.isPaused;
  recording.isPaused = true;
  try {
    return action();
  } finally {
    recording.isPaused = before;
  }
}

/** The object behind `process.env`. Saving and restoring all variables through it makes none of them an input. */
export function unwatchedEnv(): NodeJS.ProcessEnv {
  return recording.unwatched.get(process.env) ?? process.env;
}
