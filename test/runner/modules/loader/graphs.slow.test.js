import { test } from 'node:test';
import { assertGraphsAgree } from '../../../support/module-graphs.js';

// On some later seeds, V8 itself crashes in Node 20.
test('many more generated module graphs behave as under Node', () => assertGraphsAgree(100, 1200));
