// CommonJS and ES modules in one graph.
import { a } from './old.cjs';
import assigned from './assign.cjs';
import c from './new.mjs';
import { d } from './bridge.cjs';

export const result = [a, assigned, c, d];
