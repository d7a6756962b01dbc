// The marks that probed code sets when its functions run.

import { PROBES } from '../compiler/compiled.js';

const PROBE = new RegExp(`[;(]${PROBES}_(\\w+)\\[(\\d+)\\]=1[;,]|/\\*${PROBES}\\*/\\)`, 'g');

const { toString: nativeToString } = Function.prototype;

/** By a module's `Probes.id`: 1 for each function that has run. */
export const probeMarks = new Map<string, Uint8Array>();

/** Returns a function's text as V8 has it, with any probes. */
export function compiledTextOf(value: object): string {
  return nativeToString.call(value);
}

/** Lets this thread run probed code. */
export function provideProbes(): void {
  const marksOf = (id: string, count: number): Uint8Array => {
    if (!probeMarks.has(id)) probeMarks.set(id, new Uint8Array(count));
    return probeMarks.get(id) as Uint8Array;
  };
  Object.defineProperty(globalThis, PROBES, { value: marksOf, configurable: true });
  // A function's text may be evaluated elsewhere, so it must have no probes. Reading it counts as running it.
  const withoutProbe = (_probe: string, id = '', index = 0): string => {
    probeMarks.get(id)?.fill(1, Number(index), Number(index) + 1);
    return '';
  };
  Function.prototype.toString = new Proxy(nativeToString, {
    apply(_target, value) {
      const text = compiledTextOf(value);
      return text.includes(PROBES) ? text.replace(PROBE, withoutProbe) : text;
    },
  });
}
