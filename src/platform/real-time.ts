import { perProcess } from './per-process.js';

interface RealTime {
  now(): number;
  epoch: number;
  setTimeout(callback: () => void, ms: number): unknown;
  clearTimeout(timer: unknown): void;
  setImmediate(callback: () => void): void;
}

/** Captured before any test runs, so that fake timers cannot affect timeouts and durations. */
export const realTime: RealTime = perProcess('realTime', () => {
  const { setTimeout, clearTimeout, setImmediate } = globalThis;
  // `performance` would make Node load a dozen of its modules.
  const { uptime } = process;
  const now = (): number => uptime() * 1000;
  return {
    now,
    epoch: Date.now() - now(),
    setTimeout: (callback, ms) => setTimeout(callback, ms),
    clearTimeout: (timer) => clearTimeout(timer as number),
    setImmediate: (callback) => void setImmediate(callback),
  };
});

/** The longest delay that `setTimeout` supports. A longer one fires at once. */
export const MAX_LIMIT_MS = 2 ** 31 - 1;

/** Lets the event loop turn once, which is when Node reports a rejection that nothing handled. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => realTime.setImmediate(resolve));
}
