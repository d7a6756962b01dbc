// TypeScript that needs more than stripping types.
import { Shape, Size } from './types';
import type { Missing } from './nowhere';

namespace N {
  export const n = 1;
}

class P {
  constructor(readonly p: number) {}
  accessor q = 2;
}

const order: string[] = [];

{
  using _ = { [Symbol.dispose]: () => order.push('disposed') };
}

const named = () => {};
export const result = [N.n, new P(4).p, new P(4).q, Size.S, order, { a: 1 } satisfies Shape, named.name];
