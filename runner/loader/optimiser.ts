import { lazyModule } from '../../src/platform/lazy.js';

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

/** A function is optimised after some ten milliseconds of work, and gets the cheap compiler at once. */
const FLAGS = '--ticks-before-optimization=100 --max-bytecode-size-for-early-opt=0 --no-baseline-batch-compilation';

/**
 * Node 20 has only the expensive optimiser, and spends more on the lukewarm functions of a long run than it wins back,
 * on cores that the workers need. Not set at start-up, because Node's own modules load more slowly under changed flags.
 */
export function postponeOptimiser(): void {
  if (process.versions.node.startsWith('20.')) v8().setFlagsFromString(FLAGS);
}

/** The bundle gets it from `boot.ts`. */
declare const keepOwnCode: () => void;

/** Keeps what V8 has compiled of decotest for the next start. It must come before any change of V8's flags. */
export function cacheOwnCode(): void {
  keepOwnCode();
}
