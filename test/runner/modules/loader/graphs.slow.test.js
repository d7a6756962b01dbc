import { test } from 'node:test';
import { assertGraphsAgree } from '../../../support/module-graphs.js';

test('many more generated module graphs behave as under Node', () => assertGraphsAgree(1000, 1000));
