// A closed window lives long enough to reach the old generation, where V8 lets hundreds pile up before it collects them.

import { runInNewContext } from 'node:vm';
import { lazyModule, once } from '../../../src/platform/lazy.js';

const MAX_GROWTH = 1.5;
const MIN_GARBAGE_BYTES = 64 * 2 ** 20;

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

const collector = once((): (() => void) => {
  if (globalThis.gc) return globalThis.gc;
  v8().setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  // V8 rejects cached code while the flags differ.
  v8().setFlagsFromString('--no-expose-gc');
  return collect;
});

let liveBytes: number | undefined;

/** Runs a full collection if the heap has grown enough since the last one. */
export function collectGarbageIfGrown(): void {
  const used = (): number => v8().getHeapStatistics().used_heap_size;
  liveBytes ??= used();
  if (used() < Math.max(liveBytes * MAX_GROWTH, liveBytes + MIN_GARBAGE_BYTES)) return;
  collector()();
  liveBytes = used();
}
