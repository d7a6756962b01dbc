import { test } from 'node:test';
import { assertGraphsAgree } from '../../../support/module-graphs.js';

test('generated module graphs have the same order, values and errors as under Node', () => assertGraphsAgree(1, 80));
