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

let isPostponed = false;

export function isOptimiserPostponed(): boolean {
  return isPostponed;
}

/** Delays V8's optimiser. Not called at start-up, because Node's own modules load more slowly under changed flags. */
export const postponeOptimiser: () => void = once(() => {
  const flags = FLAGS[Number.parseInt(process.versions.node, 10)];
  isPostponed = true;
  if (flags) process.getBuiltinModule('node:v8').setFlagsFromString(flags);
});

/** `runner/boot.ts` passes this function to the bundle. */
declare const saveCodeCache: () => void;

/** Caches V8's bytecode of decotest for the next start. V8 rejects code that is cached after `postponeOptimiser`. */
export function cacheOwnCode(): void {
  saveCodeCache();
}
