// V8's defaults suit a server that runs for hours. A test run is over before most optimised code has paid for itself.

import { Script } from 'node:vm';
import { lazyModule, once } from '../../../src/platform/lazy.js';

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

/** With these, a function is optimised after some ten milliseconds of work. Other versions of V8 may not know them. */
const LATER: Readonly<Record<string, string>> = {
  '20': '--ticks-before-optimization=100 --max-bytecode-size-for-early-opt=0',
  '22': '--invocation-count-for-turbofan=100000 --invocation-count-for-maglev=20000',
  '24': '--invocation-count-for-turbofan=100000 --invocation-count-for-maglev=20000',
  '26': '--invocation-count-for-turbofan=100000 --invocation-count-for-maglev=20000',
};

const flagsOfThisNode = LATER[process.versions.node.split('.')[0] as string];
let isHeapKeptSmall = false;
let flagsHash: Buffer | undefined;

/** Where V8's cached code has the hash of the flags that it was made under. */
const FLAGS_HASH = [12, 16] as const;

function setFlags(flags: string): void {
  if (!flagsOfThisNode) return;
  startingTag();
  v8().setFlagsFromString(flags);
  flagsHash = undefined;
}

/** Tells the cached code of one V8 and its flags at start-up from that of another. */
export const startingTag: () => number = once(() => v8().cachedDataVersionTag());

/** The flags of this file decide when code is optimised, not what its bytecode is, but V8 would refuse it for them. */
export function underPresentFlags(cachedData: Buffer): Buffer {
  if (!flagsOfThisNode) return cachedData;
  flagsHash ??= new Script('').createCachedData().subarray(...FLAGS_HASH);
  flagsHash.copy(cachedData, FLAGS_HASH[0]);
  return cachedData;
}

/** Not at start-up, because Node's own modules load more slowly under changed flags. */
export const postponeOptimiser: () => void = once(() => setFlags(flagsOfThisNode as string));

/** A young generation that grows costs quick tests more in fresh pages than it saves; heavy ones need it. */
export function keepHeapSmall(isWanted: boolean): void {
  if (isWanted !== isHeapKeptSmall && Number.parseInt(process.versions.node, 10) <= 24)
    setFlags(`--semi-space-growth-factor=${isWanted ? 1 : 2}`);
  isHeapKeptSmall = isWanted;
}

/** The bundle gets it from `boot.ts`. */
declare const keepOwnCode: () => void;

/** Keeps what V8 has compiled of decotest for the next start. It must come before any change of V8's flags. */
export function cacheOwnCode(): void {
  keepOwnCode();
}
