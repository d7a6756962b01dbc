// Lets a live session update those of Jest's and Vitest's snapshots whose difference the user has seen.

import { currentTest } from '../../../src/context/async-context.js';

/** The snapshot state of both runners. Vitest's began as a copy of Jest's. */
interface State {
  _updateSnapshot: string;
  _inlineSnapshotStacks?: unknown[];
  match(options: { isInline?: boolean; testFailing?: boolean; key?: string; testName?: string }): {
    pass: boolean;
    key: string;
    actual: string;
    expected?: string;
  };
}

const patched = new WeakSet<object>();

export function acceptShownSnapshots(given: object | undefined): void {
  if (!given || patched.has(given)) return;
  patched.add(given);
  const state = given as State;
  const match = state.match.bind(state);
  state.match = (options) => {
    const result = match(options);
    const { pass, key, expected, actual } = result;
    if (pass || options.testFailing || !currentTest()?.snapshots().accepts(key, expected, actual)) return result;
    // Vitest 2 refuses a second inline snapshot at one position.
    if (options.isInline) state._inlineSnapshotStacks?.pop();
    const mode = state._updateSnapshot;
    state._updateSnapshot = 'all';
    try {
      // Snapshots are numbered by their test's name, and this one has been counted already.
      return match({ ...options, key, testName: 'accepted' });
    } finally {
      state._updateSnapshot = mode;
    }
  };
}
