// Small projects that each depend on one of Mocha's or Vitest's settings. `code` is the runner's own exit code.

const PASSES = "it('a', () => {});";
const FAILS = "it('b', () => { throw new Error('broken'); });";
const GUARD =
  "afterEach(() => { if (globalThis.isDirty) { globalThis.isDirty = false; throw new Error('left dirty'); } });";
const DIRTY = "it('a', () => { globalThis.isDirty = true; });";

const mocha = (script, files, code, pattern, args) => ({
  runner: 'mocha',
  files: { 'package.json': { scripts: { test: script, unit: 'mocha --recursive' } }, ...files },
  code,
  pattern,
  args,
});
const vitest = (test, files, code, pattern, script = 'vitest run') => ({
  runner: 'vitest',
  files: {
    'package.json': { type: 'module', scripts: { test: script } },
    'vitest.config.js': `export default { test: { globals: true, ${test} } };`,
    ...files,
  },
  code,
  pattern,
});

export const SETTINGS = {
  'specs and flags come from a nested script': mocha(
    'npm run unit -- "src/**/*.spec.js" test',
    { 'test/deep/a.js': PASSES, 'src/b.spec.js': FAILS },
    1,
    /1 passed, 0 failed, 1 errored/,
  ),
  "Node's flags, short names and variables apply": mocha(
    'MODE=unit mocha',
    {
      '.mocharc.yml': 'expose-gc: true\nt: 4s',
      'test/a.js':
        "it('a', function () { gc(); require('assert').equal(this.timeout() + process.env.MODE, '4000unit'); });",
    },
    0,
  ),
  'the tests in `file` run': mocha('mocha --file first', { 'first.js': FAILS, 'test/a.js': PASSES }, 1, /broken/),
  'files load before any test, and run in the order of their specs': mocha(
    'mocha test/z.js test/a.js',
    {
      'test/z.js': "it('z', () => { globalThis.order = [loaded]; });",
      'test/a.js': "globalThis.loaded = 1; it('a', () => order.length);",
    },
    0,
  ),
  'a helper declares a root hook': mocha(
    'mocha',
    { 'guard.js': GUARD, 'test/a.js': DIRTY, 'test/z.js': `require('../guard'); ${PASSES}` },
    1,
    /left dirty/,
  ),
  'a root hook reaches a file that is selected alone': mocha(
    'mocha',
    {
      'guard.js': `module.exports = () => { ${GUARD} };`,
      'test/a.js': DIRTY,
      'test/z.js': `if (true) require('../guard')(); ${PASSES}`,
    },
    1,
    /left dirty/,
    ['test/a.js'],
  ),
  'a file that does not load fails': mocha('mocha', { 'test/a.js': PASSES, 'test/b.js': 'missing();' }, 1, /1 passed/),
  '`forbid-only`': mocha('mocha --forbid-only', { 'test/a.js': `it.only('a', () => {}); ${FAILS}` }, 1, /forbids/),
  '`forbid-pending`': mocha(
    'mocha --forbid-pending',
    { 'test/a.js': "it('a'); it('b', function () { this.skip(); });" },
    1,
    /^(?=.*`a` is pending)(?=.*this\.skip\(\) was called)/s,
  ),
  '`check-leaks`': mocha(
    'mocha --check-leaks --global "ok*" --retries 1',
    { 'test/a.js': "early = 1; it('a', () => { okay = 1; leaked = 1; });" },
    1,
    /global leak detected: leaked;/,
  ),
  '`async-only`': mocha('mocha -A', { 'test/a.js': PASSES }, 1, /async-only/),
  '`grep` and `invert`': mocha('mocha -g "/^B/i" -i', { 'test/a.js': PASSES + FAILS }, 0, /1 passed/),

  'filters and flags come from the script': vitest(
    '',
    { 'unit/a.test.js': PASSES + FAILS, 'unit/b.test.js': 'missing();', 'e2e/a.test.js': 'missing();' },
    0,
    /1 passed/,
    'vitest run unit --exclude "**/b.*" -t "^a" --reporter dot',
  ),
  '`allowOnly`': vitest('allowOnly: false', { 'a.test.js': "it.only('a', () => {});" }, 1, /forbids/),
  '`retry.condition`': vitest(
    'retry: { count: 1, delay: 1, condition: /reset/i }',
    {
      'a.test.js': `const once = (message, n = 0) => () => { if (n++ === 0) throw new Error(message); };
        it('a', once('RESET')); it('b', once('other'));
        it('c', { retry: { count: 1, condition: (error) => error.message === 'own' } }, once('own'));`,
    },
    1,
    /2 passed.* 1 errored/,
  ),
  'tags lend their options': vitest(
    "tags: [{ name: 'quick', timeout: 10 }, { name: 'off', skip: true }]",
    {
      'a.test.js': `// @module-tag quick
        it('a', () => new Promise((resolve) => setTimeout(resolve, 200))); it('b', { tags: ['off'] }, () => {});`,
      'b.test.js': "it('c', { tags: ['unknown'] }, () => {});",
    },
    1,
    /^(?=.*within 10 ms)(?=.*`unknown` is not defined)(?=.*1 skipped)/s,
  ),
  'hooks see the errors of a task': vitest(
    '',
    {
      'a.test.js': `const seen = []; afterEach(({ task }) => void seen.push(task.result.errors?.[0].message));
        it('a', () => {}); ${FAILS} it('c', () => expect(seen).toEqual([undefined, 'broken']));`,
    },
    1,
    /2 passed/,
  ),
  '`expect.requireAssertions`': vitest('expect: { requireAssertions: true }', { 'a.test.js': PASSES }, 1, /assertion/),
  '`isolate: false`': vitest(
    'isolate: false, fileParallelism: false',
    {
      'count.js': 'export const counts = [];',
      'a.test.js': "import { counts } from './count.js'; it('a', () => expect(counts.push(1)).toBe(1));",
      'b.test.js': "import { counts } from './count.js'; it('b', () => expect(counts.push(1)).toBe(1));",
    },
    1,
    /1 passed, 1 failed/,
  ),
  'mocks reach into `server.deps.inline`': vitest(
    "server: { deps: { inline: ['outer'] } }",
    {
      'node_modules/outer/package.json': { type: 'module', main: 'index.js' },
      'node_modules/outer/index.js': "import { hostname } from 'node:os'; export const host = hostname();",
      'a.test.js': `import { host } from 'outer'; vi.mock('node:os', () => ({ hostname: () => 'mocked' }));
        it('a', () => expect(host).toBe('mocked'));`,
    },
    0,
  ),
  'a global setup gets its project': vitest(
    "name: 'api', provide: { port: 1 }, testTimeout: 700, globalSetup: './setup.js'",
    {
      'setup.js':
        'export default (p) => p.provide("all", [p.name, p.config.testTimeout, p.getProvidedContext().port]);',
      'a.test.js': "import { inject } from 'vitest'; it('a', () => expect(inject('all')).toEqual(['api', 700, 1]));",
    },
    0,
  ),
};

/** These need a coverage provider under Vitest, which this checkout does not install. */
const covered = (coverage, code, pattern) =>
  vitest(
    `coverage: { ${coverage} }`,
    {
      'src/used.js': 'export const used = () => 1;',
      'src/unused.js': 'export const unused = () => 1;',
      'a.test.js': "import { used } from './src/used.js'; it('a', used);",
    },
    code,
    pattern,
    'vitest run --coverage',
  );

export const COVERAGE_SETTINGS = {
  'thresholds count only the loaded files': covered('thresholds: { 100: true }', 0, /used\.js/),
  'thresholds count all of `include`': covered(
    "include: ['src/**', 'none/**'], thresholds: { 'src/un*': { functions: 1 } }",
    1,
    /^(?!.*none).*functions in `src\/un\*` is 0%/s,
  ),
};
