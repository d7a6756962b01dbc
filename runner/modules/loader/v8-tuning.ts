// V8's defaults suit a server that runs for hours. A test run is over before most optimised code has paid for itself.

import { once } from '../../../src/platform/lazy.js';

const SINCE_22 = '--invocation-count-for-turbofan=100000 --invocation-count-for-maglev=20000';
/** By major version of Node: the flags under which a function is optimised after some ten milliseconds of work. */
const FLAGS: Readonly<Record<number, string>> = {
  20: '--ticks-before-optimization=100 --max-bytecode-size-for-early-opt=0',
  22: SINCE_22,
  24: SINCE_22,
  26: SINCE_22,
};

const MAJOR = Number.parseInt(process.versions.node, 10);

let isPostponed = false;
let heap: 'usual' | 'small' | 'released' = 'usual';

/** Whether V8 has the flags under which most files run, so that their bytecode is worth storing. */
export function hasLastingFlags(): boolean {
  return isPostponed && heap !== 'released';
}

// Saved at the first call, so that a test's later mock of `node:v8` does not see these calls.
const flagSetter = once(() => process.getBuiltinModule('node:v8').setFlagsFromString);

function setFlags(flags: string): void {
  flagSetter()(flags);
}

/** Delays V8's optimiser. Not called at start-up, because Node's own modules load more slowly under changed flags. */
export const postponeOptimiser: () => void = once(() => {
  const flags = FLAGS[MAJOR];
  isPostponed = true;
  if (flags) setFlags(flags);
});

/**
 * On Node 24 a young generation that grows adds over 100 MiB to a process, and quick tests gain nothing from it.
 * After one `false`, it may grow for good.
 */
export function keepHeapSmall(isWanted: boolean): void {
  if (MAJOR > 24 || heap !== (isWanted ? 'usual' : 'small')) return;
  heap = isWanted ? 'small' : 'released';
  setFlags(`--semi-space-growth-factor=${isWanted ? 1 : 2}`);
}

/**
 * Has V8 compile all functions of a script at once. Otherwise it parses each one twice, which is wasted on a script whose
 * functions all run. A worker's first file is left alone, as it may be the only one.
 */
export function eagerly<T>(compile: () => T): T {
  if (!isPostponed || !FLAGS[MAJOR]) return compile();
  setFlags('--no-lazy');
  try {
    return compile();
  } finally {
    setFlags('--lazy');
  }
}

/** `runner/boot.ts` passes this list to the bundle. */
declare const unsavedCode: (() => void)[];

export function hasUncachedCode(): boolean {
  return unsavedCode.length > 0;
}

/** Caches V8's bytecode of decotest for the next start. V8 rejects code that is cached after `postponeOptimiser`. */
export function cacheOwnCode(): void {
  for (const save of unsavedCode.splice(0)) save();
}
