// A suite for Jest, in which each test's name says what is to come of it there.
export const JEST_SUITE = {
  'package.json': {},
  'jest.config.js': `module.exports = {
      testMatch: ['<rootDir>/t/*.check.(ts|js)'], testTimeout: 2000, clearMocks: true,
      transform: { '\\\\.[jt]s$': ['@swc/jest', { jsc: { parser: { syntax: 'typescript', tsx: true }, transform: { react: { runtime: 'automatic' } } } }] },
      moduleNameMapper: { '^@/(.*)$': '<rootDir>/src/$1', '\\\\.css$': '<rootDir>/empty.js' }, modulePaths: ['<rootDir>/src'],
      setupFiles: ['./early.js'], setupFilesAfterEnv: ['@testing-library/jest-dom', '<rootDir>/setup.ts'], globalSetup: './global.js', globals: { __DEV__: true },
    };`,
  'global.js': "module.exports = async () => { process.env.FROM_GLOBAL = 'g'; };",
  'early.js': 'global.setups = (global.setups ?? 0) + 1;',
  'empty.js': "module.exports = 'style';",
  'setup.ts':
    "expect.extend({ toBeEven: (n) => ({ pass: n % 2 === 0, message: () => n + ' is odd' }) }); beforeEach(() => { global.trail = ['setup']; });",
  'src/db.ts':
    "export const query = () => 'real'; export const name = 'db'; export default class Db { open() { return 'open'; } }",
  'src/service.ts': "import { query } from './db'; export const find = () => query();",
  'src/clock.ts': "export const now = () => 'real';",
  'src/__mocks__/clock.ts': "export const now = () => 'manual';",
  'src/counter.js': 'let n = 0; exports.next = () => ++n;',
  '__mocks__/mailer.js': "exports.send = () => 'pretended';",
  'node_modules/mailer/index.js': "exports.send = () => 'sent';",
  'node_modules/host/index.js': "const os = require('os'); exports.name = () => os.hostname();",
  'node_modules/client/index.js':
    "module.exports = { get: () => 'real', defaults: { headers: { accept: '*' } }, Pool: class { open() { return 'real'; } } };",
  'node_modules/wrapper/index.js': "module.exports = require('host');",
  't/structure.check.ts': `const order = [];
    describe('order', () => {
      order.push('outer');
      describe('inner', () => { order.push('inner'); afterEach(() => { order.push('inner after'); }); it('passes: first', () => {}); });
      order.push('outer end');
      beforeAll(() => order.push('all'));
      beforeEach((done) => { setTimeout(() => { order.push('each'); done(); }, 1); });
      afterEach(() => { order.push('after 1'); });
      afterEach(() => { order.push('after 2'); });
      afterAll(() => { order.push('after all'); });
    });
    it('passes: in that order', () => expect(order.join()).toBe('outer,inner,outer end,all,each,inner after,after 1,after 2,after all'));
    it('fails: returns a value', () => 1);
    it('fails: throws', () => { expect(1).toBe(2); });
    it('fails: too slow', () => new Promise(() => {}), 30);
    it('passes: done', (done) => { setTimeout(done, 1); });
    it('fails: done with an error', (done) => { setTimeout(() => done(new Error('x')), 1); });
    it('fails: done never', (done) => {}, 30);
    it('fails: done and a promise', async (done) => { done(); });
    it('fails: throws after done', (done) => { done(); throw new Error('x'); });
    it('fails: throws in a timer', (done) => { setTimeout(() => { expect(1).toBe(2); done(); }, 1); });
    it.failing('passes: is to fail', () => { expect(1).toBe(2); });
    it.failing('fails: was to fail', () => {});
    xit('skips: xit', () => {});
    it.todo('skips: todo');
    describe.skip('skipped', () => { it('skips: inside', () => {}); });
    it.each([[1, 2], [2, 4]])('passes: %i doubled is %p', (a, b) => expect(a * 2).toBe(b));
    it.each([1])('passes: %d with done', (a, done) => { done(); });
    it.each\`a | b
      \${1} | \${'2'}\`('fails: template $a $b', ({ a, b }) => expect(a).toBe(b));
    describe.each([{ word: 'x' }])('of $word', ({ word }) => { it('passes: has it', () => expect(word).toBe('x')); });
    it.concurrent('passes: concurrent', async () => {});
    it('fails: too few assertions', () => { expect.assertions(2); expect(1).toBe(1); });
    it('fails: no assertion', () => { expect.hasAssertions(); });
    describe('counted', () => { afterEach(() => { expect(1).toBe(1); }); it('passes: with its hook', () => { expect.assertions(1); }); });
    describe('this', () => { beforeEach(function () { this.n = 1; }); it('passes: shares it', function () { expect(this.n).toBe(1); }); });
    describe('broken', () => { beforeEach(() => { throw new Error('no'); }); it('fails: after a broken hook', () => {}); });
    describe('broken for all', () => { beforeAll(() => { throw new Error('no'); }); it('fails: one', () => {}); it('fails: two', () => {}); });
    describe(class Named {}, () => { it('fails: nested', () => { it('x', () => {}); }); });
    it('passes: settings', () => { expect([__DEV__, setups, trail, process.env.FROM_GLOBAL, require('./a.css'), require('db').name]).toEqual([true, 1, ['setup'], 'g', 'style', 'db']); expect(2).toBeEven(); });`,
  't/only.check.js': `jest.retryTimes(1); let tries = 0;
    it('skips: outside', () => {});
    describe.only('a', () => { it('passes: on a retry', () => expect(++tries).toBe(2)); describe('b', () => { it('skips: beside', () => {}); fit('passes: focused', () => {}); }); });`,
  't/mocks.check.ts': `import { it, expect } from '@jest/globals';
    import { find } from '@/service';
    import { name } from '../src/db';
    import { now } from '@/clock';
    import { send } from 'mailer';
    import { name as host } from 'wrapper';
    jest.mock('../src/db', () => ({ ...jest.requireActual('../src/db'), query: () => mockQuery() })).mock('@/clock');
    jest.mock('os', () => ({ hostname: () => 'mocked' }));
    jest.mock('no-such-package', () => ({ nothing: 0 }), { virtual: true });
    const mockQuery = jest.fn(() => 'mocked');
    it('passes: factory', () => expect([find(), name, now(), send(), require('no-such-package').nothing]).toEqual(['mocked', 'db', 'manual', 'pretended', 0]));
    it('passes: cleared', () => expect(mockQuery).not.toHaveBeenCalled());
    it('passes: a package sees it', () => expect([host(), jest.requireActual('mailer').send()]).toEqual(['mocked', 'sent']));
    it('fails: no such module', () => { jest.doMock('./nothing', () => 1); });
    it('passes: doMock, resetModules and isolateModules', () => {
      expect(require('@/counter').next()).toBe(1);
      jest.isolateModules(() => expect(require('@/counter').next()).toBe(1));
      expect(require('@/counter').next()).toBe(2);
      jest.resetModules();
      expect(require('@/counter').next()).toBe(1);
      jest.doMock('@/counter', () => ({ next: () => 7 }));
      expect(require('@/counter').next()).toBe(7);
      jest.dontMock('@/counter');
      expect(require('@/counter').next()).toBe(2);
    });`,
  't/automock.check.js': `const { default: Db, query, name } = require('@/db');
    const { name: host } = require('wrapper');
    jest.mock('@/db');
    it('passes: automock', () => { expect([query(), new Db().open(), name]).toEqual([undefined, undefined, 'db']); expect(Db).toHaveBeenCalledTimes(1); });
    it('passes: the real package', () => expect(host()).not.toBe('mocked'));
    it('passes: leaves things behind', () => { jest.useFakeTimers(); jest.spyOn(Math, 'random').mockReturnValue(2); expect.addSnapshotSerializer({ test: (v) => v === 'x', print: () => 'left' }); expect('x').toMatchInlineSnapshot(\`left\`); });`,
  't/spies.check.ts': `import { Readable } from 'node:stream';
    import { find } from '@/service';
    import { name as host } from 'wrapper';
    it('passes: finds nothing of other files', () => { expect([find(), Math.random() < 1, host() === 'mocked', 'clock' in setTimeout]).toEqual(['real', true, false, false]); });
    it('passes: timers', async () => {
      jest.useFakeTimers({ now: 0 });
      const seen = []; setTimeout(() => seen.push(Date.now()), 60); process.nextTick(() => seen.push('tick'));
      for await (const chunk of Readable.from(['streams go on'])) seen.push(chunk);
      await jest.advanceTimersByTimeAsync(60);
      jest.useRealTimers();
      expect(seen).toEqual(['streams go on', 'tick', 60]);
    });
    it('passes: legacy timers', () => { jest.useFakeTimers({ legacyFakeTimers: true }); const fn = jest.fn(); setTimeout(fn, 5); jest.runAllTimers(); expect([fn.mock.calls.length, setTimeout.mock.calls.length]).toEqual([1, 1]); jest.useRealTimers(); });
    it('passes: snapshots', () => { expect({ a: [1] }).toMatchSnapshot(); expect('x').toMatchInlineSnapshot(\`"x"\`); expect(() => { throw new Error('e'); }).toThrowErrorMatchingInlineSnapshot(\`"e"\`); });
    it('fails: snapshot', () => expect(2).toMatchSnapshot());
    it('fails: inline snapshot', () => expect(2).toMatchInlineSnapshot(\`1\`));`,
  ...Object.fromEntries(
    ['a', 'b'].map((name) => [
      `t/patches-${name}.check.js`,
      `const client = require('client');
      it('passes: finds the package whole', () => {
        expect([client.get(), client.defaults, new client.Pool().open()]).toEqual(['real', { headers: { accept: '*' } }, 'real']);
        client.get = () => 'fake'; client.defaults.headers.token = 't'; client.Pool.prototype.open = jest.fn();
      });`,
    ]),
  ),
  't/__snapshots__/spies.check.ts.snap':
    '// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[`fails: snapshot 1`] = `1`;\n\nexports[`passes: snapshots 1`] = `\n{\n  "a": [\n    1,\n  ],\n}\n`;\n',
  ...Object.fromEntries(
    ['a', 'b'].map((name) => [
      `t/page-${name}.check.js`,
      `/** @jest-environment jsdom */
      import { act, render, screen } from '@testing-library/react';
      it('passes: renders', async () => { jest.useFakeTimers(); render(<p>hi</p>); await act(async () => {}); expect(await screen.findByText('hi')).toBeInTheDocument(); });
      it('passes: has the one window', () => { let seen; addEventListener('click', (event) => { seen = [event.target === window, event.view === window]; }); dispatchEvent(new MouseEvent('click', { view: window })); expect(seen).toEqual([true, true]); });
      it('passes: is cleaned up', () => { expect(document.body).toBeEmptyDOMElement(); expect(location.href).toBe('http://localhost/'); });`,
    ]),
  ),
};
