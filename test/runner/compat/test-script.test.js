import assert from 'node:assert/strict';
import { test } from 'node:test';
import { testScriptOf } from '../../../runner/compat/config/test-script.ts';
import { Project } from '../../support/project.js';

test("the `test` script's call of a runner is found through other commands", () => {
  const project = new Project({ 'test/a.js': '', 'test/deep/b.js': '' });
  for (const [script, expected] of [
    [
      'eslint . && nyc --reporter text mocha test/**/*.js "t/*.js" 2>&1 | tee x',
      { args: ['test/deep/b.js', 't/*.js'] },
    ],
    ['cross-env A=1 NODE_OPTIONS="-r x" mocha', { env: { A: '1' }, nodeOptions: ['--require=x'] }],
    ['node --import tsx node_modules/mocha/bin/mocha.js -b', { args: ['-b'], nodeOptions: ['--import=tsx'] }],
    ['npm run -s test:unit -- -b', { args: ['unit', '-b'], env: { TZ: 'UTC' } }],
    ['run-s lint test:*', { args: ['unit'], env: { TZ: 'UTC' } }],
    ['pnpm run "/^test:/"', { args: ['unit'], env: { TZ: 'UTC' } }],
    ['mocha a && yarn mocha b', { args: ['a'], unread: 'the second call, `mocha b`' }],
    ['mocha $(find test) -b', { args: ['-b'], unread: 'a shell substitution' }],
    ['cd app && mocha', { unread: 'the command `cd app`' }],
    ['echo mocha && npm test', undefined],
  ]) {
    project.write({ 'package.json': { scripts: { test: script, 'test:unit': 'TZ=UTC mocha unit' } } });
    const whole = expected && { args: [], env: {}, nodeOptions: [], unread: undefined, ...expected };
    assert.deepEqual(testScriptOf(project.root, 'mocha'), whole, script);
  }
});
