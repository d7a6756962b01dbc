// Notifies the worker of the classes, suites and cases that a file declares, exported or not.
import { perProcess } from '../platform/per-process.js';

const state = perProcess<{ count: number; listener?: (declared: object) => void }>('declarations', () => ({
  count: 0,
}));

/** Numbers classes, suites and checks in declaration order, since a module lists its exports alphabetically. */
export function nextOrder(): number {
  return state.count++;
}

export function announce<Declared extends object>(declared: Declared): Declared {
  state.listener?.(declared);
  return declared;
}

/** Sets the listener, replacing any previous one. */
export function listenForDeclarations(listener: (declared: object) => void): void {
  state.listener = listener;
}
