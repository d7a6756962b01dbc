// A suite for Vitest, in which each test's name says what is to come of it there.
export const VITEST_SUITE = {
  'vitest.config.ts': `import { defineConfig } from 'vitest/config';
    export default defineConfig({
      resolve: { alias: { '@': __dirname + '/src' } },
      define: { __VERSION__: '"1.2"', 'import.meta.env.FLAVOUR': '"plain"' },
      test: { globals: true, include: ['t/**/*.check.{js,ts,tsx}'], setupFiles: './setup.ts', globalSetup: './global.ts', testTimeout: 2000, unstubEnvs: true, env: { FROM_CONFIG: 'yes' } },
    });`,
  '.env': 'VITE_KEY=k\nSECRET=s',
  'global.ts': "export default function ({ provide }) { process.env.FROM_GLOBAL = 'g'; provide('port', 81); }",
  'setup.ts': `import '@testing-library/jest-dom/vitest';
    globalThis.setups = (globalThis.setups ?? 0) + 1;
    expect.extend({ toBeEven: (n) => ({ pass: n % 2 === 0, message: () => n + ' is odd' }) });
    beforeEach(() => { globalThis.trail = ['setup']; });`,
  'src/db.ts':
    "export const query = () => 'real'; export const name = 'db'; export default class Db { open() { return 'open'; } }",
  'src/service.ts':
    "import { query } from './db'; import { readFileSync } from 'node:fs'; export const find = () => query(); export const read = () => readFileSync('nothing');",
  'src/clock.ts': "export const now = () => 'real';",
  'src/__mocks__/clock.ts': "export const now = () => 'manual';",
  'src/counter.ts': 'let n = 0; export const next = () => ++n;',
  'src/look.module.css': '.big { color: red }',
  'src/logo.svg': '<svg fill="#f00"/>',
  'src/photo.png': 'x',
  't/structure.check.ts': `const order = [];
    describe('order', () => {
      order.push('outer');
      describe('inner', () => { order.push('inner'); it('passes: first', () => {}); });
      order.push('outer end');
      beforeAll(() => { order.push('all'); return () => order.push('all cleanup'); });
      beforeEach(() => { order.push('each'); return () => order.push('each cleanup'); });
      afterEach(() => void order.push('after 1'));
      afterEach(() => void order.push('after 2'));
      afterAll(() => void order.push('after all'));
    });
    it('passes: in that order', () => expect(order.join()).toBe('outer,outer end,inner,all,each,after 2,after 1,each cleanup,after all,all cleanup'));
    describe('async', async () => { await null; it('passes: declared late', () => {}); });
    it('passes: returns false', () => false);
    it('fails: throws', () => { expect(1).toBe(2); });
    it('fails: rejects', async () => { await expect(Promise.resolve(1)).rejects.toThrow(); });
    it('fails: too slow', () => new Promise(() => {}), 30);
    it('fails: too slow by options', { timeout: 30 }, () => new Promise((resolve) => setTimeout(resolve, 200)));
    it.fails('passes: is to fail', () => { expect(1).toBe(2); });
    it.fails('fails: was to fail', () => {});
    it.skip('skips: skip', () => { throw 1; });
    it.todo('skips: todo');
    it('skips: no function');
    it.skipIf(true)('skips: skipIf', () => {});
    it.runIf(true)('passes: runIf', () => {});
    it('skips: by its context', ({ skip }) => { skip(); throw 1; });
    it('passes: not by its context', ({ skip, task }) => { skip(false); expect(task.name).toMatch(/context/); });
    describe.skip('skipped', () => { beforeAll(() => { throw 1; }); it('skips: inside', () => {}); });
    it.each([[1, 2], [2, 4]])('passes: %i doubled is %i', (a, b) => expect(a * 2).toBe(b));
    it.each([{ a: 1, word: 'x' }])('passes: row $a $word %#', ({ a }) => expect(a).toBe(1));
    it.each\`a | b
      \${1} | \${2}\`('fails: template $a', ({ a, b }) => expect(a).toBe(b));
    it.for([[1, 2]])('passes: for %i', ([a, b], { expect }) => expect(a + 1).toBe(b));
    describe.each(['x', 'y'])('of %s', (word) => { it('passes: has it', () => expect(word).toHaveLength(1)); });
    it.concurrent('passes: concurrent', async ({ expect }) => { expect.assertions(1); expect(1).toBe(1); });
    let tries = 0, repeats = 0;
    it('passes: on a retry', { retry: 2 }, () => expect(++tries).toBe(3));
    it('fails: on a repeat', { repeats: 2 }, () => expect(++repeats).toBeLessThan(3));
    it('fails: too few assertions', () => { expect.assertions(2); expect(1).toBe(1); });
    it('fails: no assertion', () => { expect.hasAssertions(); });
    it('fails: soft', () => { expect.soft(1).toBe(2); });
    it('fails: not awaited', () => { expect(Promise.resolve(1)).resolves.toBe(2).then(null, () => { throw new Error('lost'); }).catch(() => {}); expect.soft(1).toBe(3); });
    it('passes: poll', async () => { let n = 0; await expect.poll(() => ++n, { interval: 1 }).toBe(3); });
    it('fails: when it has finished', () => { onTestFinished(() => { throw new Error('late'); }); });
    let told;
    it('fails: and says so', () => { onTestFailed(({ task }) => { told = task.result.state; }); throw new Error('x'); });
    it('passes: was told', () => expect(told).toBe('fail'));
    describe('broken', () => { beforeEach(() => { throw new Error('no'); }); it('fails: after a broken hook', () => {}); });
    describe('broken after', () => { afterEach(() => { throw new Error('no'); }); it('fails: before a broken hook', () => {}); });
    describe('ticks', () => { let seen; beforeEach(() => { Promise.resolve().then(() => { seen = true; }); }); it('passes: sees it', () => expect(seen).toBe(true)); });
    it('passes: settings', () => {
      expect([__VERSION__, import.meta.env.FLAVOUR, import.meta.env.VITE_KEY, process.env.SECRET, process.env.FROM_CONFIG, process.env.FROM_GLOBAL]).toEqual(['1.2', 'plain', 'k', undefined, 'yes', 'g']);
      expect([import.meta.env.DEV, import.meta.env.MODE, process.env.VITEST, globalThis.setups, trail, typeof __dirname, typeof require]).toEqual([true, 'test', 'true', 1, ['setup'], 'string', 'function']);
      expect(2).toBeEven(); expectTypeOf(1).toBeString();
      expect(expect.getState().currentTestName).toBe('passes: settings');
    });`,
  't/only.check.ts': `import { describe, it } from 'vitest';
    it('skips: outside', () => {});
    describe.only('a', () => { it('passes: inside', () => {}); it.skip('skips: skipped', () => {}); });
    describe.only('b', () => { it('skips: beside', () => {}); it.only('passes: innermost', () => {}); });`,
  't/fixtures.check.ts': `import { test as base, expect, describe, beforeEach, inject, aroundEach } from 'vitest';
    import { AsyncLocalStorage } from 'node:async_hooks';
    const log = [];
    const test = base.extend({
      port: 80,
      db: async ({ port }, use) => { log.push('open'); await use({ port }); log.push('close'); },
      shared: [async ({}, use) => { log.push('shared'); await use([]); }, { scope: 'file' }],
      auto: [async ({}, use) => { log.push('auto'); await use(); }, { auto: true }],
      broken: async ({}, use) => { throw new Error('no'); },
    });
    test('passes: gets it', ({ db, shared }) => { shared.push(db.port); });
    test('passes: shares it', ({ shared }) => expect([shared, log]).toEqual([[80], ['auto', 'open', 'shared', 'close', 'auto']]));
    test('fails: broken', ({ broken }) => {});
    test.for([1])('passes: with a table', (n, { port }) => expect(port + n).toBe(81));
    describe('hooks', () => { beforeEach(({ db }) => { db.seen = true; }); test('passes: same one', ({ db }) => expect(db.seen).toBe(true)); });
    describe('override', () => { test.override({ port: 1 }); test('passes: overridden', ({ db }) => expect(db.port).toBe(1)); });
    test.extend('twice', ({ port }) => port * 2)('passes: builder', ({ twice }) => expect([twice, inject('port')]).toEqual([160, 81]));
    describe('around', () => {
      const store = new AsyncLocalStorage();
      aroundEach((run) => store.run('in', run));
      base('passes: in its context', () => expect(store.getStore()).toBe('in'));
    });`,
  't/mocks.check.ts': `import { vi, it, expect } from 'vitest';
    import { find, read } from '@/service';
    import * as db from '../src/db';
    import { now } from '@/clock';
    import { nothing } from 'no-such-package';
    const { query } = vi.hoisted(() => ({ query: vi.fn(() => 'mocked') }));
    const later = await vi.hoisted(async () => (await import('node:path')).sep);
    vi.mock(import('../src/db'), async (original) => ({ ...(await original()), query }));
    vi.mock('@/clock');
    vi.mock('node:fs', () => ({ readFileSync: () => 'fake' + later }));
    vi.mock('no-such-package', () => ({ nothing: 0 }));
    it('passes: factory', () => expect([find(), db.name, read(), now(), nothing, query.mock.calls.length]).toEqual(['mocked', 'db', 'fake/', 'manual', 0, 1]));
    it('passes: actual', async () => expect((await vi.importActual('../src/db')).query()).toBe('real'));
    it('fails: a name that the factory lacks', async () => { (await import('node:fs')).existsSync; });
    it('passes: doMock and resetModules', async () => {
      expect((await import('@/counter')).next()).toBe(1);
      vi.resetModules();
      expect((await import('@/counter')).next()).toBe(1);
      vi.doMock('@/counter', () => ({ next: () => 7 }));
      expect([await import('@/counter'), await import('../src/counter')].map((one) => one.next())).toEqual([7, 7]);
      vi.doUnmock('@/counter');
      expect((await import('@/counter')).next()).toBe(2);
    });`,
  't/automock.check.ts': `import Db, { query, name } from '@/db';
    import { next } from '@/counter';
    vi.mock('@/db');
    vi.mock('@/counter', { spy: true });
    it('passes: automock', () => { expect([query(), new Db().open(), name, next()]).toEqual([undefined, undefined, 'db', 1]); expect(next).toHaveBeenCalled(); });
    it('passes: can be told', () => { vi.mocked(query).mockReturnValue('x'); expect(query()).toBe('x'); });
    it('passes: leaves things behind', () => {
      vi.useFakeTimers(); vi.stubGlobal('left', 1); vi.spyOn(Math, 'random').mockReturnValue(2);
      expect.addEqualityTesters([(a, b) => (a === 'left' ? true : undefined)]);
      expect('left').toEqual('right');
    });`,
  't/spies.check.ts': `import * as db from '@/db';
    import { find } from '@/service';
    import look from '@/look.module.css';
    import logo from '@/logo.svg';
    import photo from '@/photo.png';
    it('passes: finds nothing of other files', () => { expect([find(), globalThis.left, Math.random() < 1, vi.isFakeTimers()]).toEqual(['real', undefined, true, false]); expect('left').not.toEqual('right'); });
    it('passes: spy', () => { vi.spyOn(db, 'query').mockReturnValue('spied'); expect(find()).toBe('spied'); });
    it('passes: stubEnv', () => { vi.stubEnv('STUB', '1'); expect(import.meta.env.STUB).toBe('1'); });
    it('passes: unstubbed', () => expect(process.env.STUB).toBeUndefined());
    it('passes: timers', async () => {
      vi.useFakeTimers(); vi.setSystemTime(0);
      let fired; setTimeout(() => { fired = Date.now(); }, 60);
      await vi.waitFor(() => expect(fired).toBe(60), { interval: 10 });
      vi.useRealTimers();
    });
    it('passes: assets', () => expect([look.big, logo, photo]).toEqual([expect.stringMatching(/^_big_\\w{6}$/), "data:image/svg+xml,%3csvg%20fill='%23f00'/%3e", '/src/photo.png']));
    it('passes: snapshots', () => { expect({ a: [1] }).toMatchSnapshot(); expect('x').toMatchInlineSnapshot(\`"x"\`); });
    it('fails: snapshot', () => expect(2).toMatchSnapshot());
    it('fails: inline snapshot', () => expect(2).toMatchInlineSnapshot(\`1\`));`,
  't/bare.check.js': `vi.mock('@/db', () => ({ name: 'bare' }));
    expect.addSnapshotSerializer({ test: (value) => value === 'x', serialize: () => 'ex' });
    beforeAll(() => expect(Promise.resolve(1)).resolves.toBe(1));
    it('passes: mocks in a file that imports nothing', async () => expect((await import('@/db')).name).toBe('bare'));
    it('passes: serialises', () => expect('x').toMatchInlineSnapshot(\`ex\`));
    it('passes: exits', () => expect(() => process.exit(1)).toThrow('process.exit unexpectedly called with "1"'));`,
  't/__snapshots__/spies.check.ts.snap':
    '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\nexports[`fails: snapshot 1`] = `1`;\n\nexports[`passes: snapshots 1`] = `\n{\n  "a": [\n    1,\n  ],\n}\n`;\n',
  ...Object.fromEntries(
    ['a', 'b'].map((name) => [
      `t/page-${name}.check.tsx`,
      `// @vitest-environment jsdom
      import { act, render, screen } from '@testing-library/react';
      it('passes: renders', async () => { vi.useFakeTimers(); render(<p>hi</p>); await act(async () => {}); vi.useRealTimers(); expect(screen.getByText('hi')).toBeInTheDocument(); });
      it('passes: is cleaned up', () => expect(document.body).toBeEmptyDOMElement());`,
    ]),
  ),
};
