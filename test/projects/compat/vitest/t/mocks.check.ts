import { vi, it, expect } from 'vitest';
import { find, read } from '@/service';
import * as db from '../src/db';
import { now } from '@/clock';
import { nothing } from 'no-such-package';

const { query } = vi.hoisted(() => ({ query: vi.fn(() => 'mocked') }));
const later = await vi.hoisted(async () => (await import('node:path')).sep);
vi.mock(import('../src/db'), async (original) => ({ ...(await original()), query }));
vi.mock('@/clock');
vi.mock('node:fs', () => ({ readFileSync: () => `fake${later}` }));
vi.mock('no-such-package', () => ({ nothing: 0 }));

it('passes: factory', () =>
  expect([find(), db.name, read(), now(), nothing, query.mock.calls.length]).toEqual([
    'mocked',
    'db',
    'fake/',
    'manual',
    0,
    1,
  ]));

it('passes: actual', async () => expect((await vi.importActual('../src/db')).query()).toBe('real'));

it('fails: a name that the factory lacks', async () => {
  (await import('node:fs')).existsSync;
});

it('passes: doMock and resetModules', async () => {
  expect((await import('@/counter')).next()).toBe(1);
  vi.resetModules();
  expect((await import('@/counter')).next()).toBe(1);
  vi.doMock('@/counter', () => ({ next: () => 7 }));
  expect([await import('@/counter'), await import('../src/counter')].map((one) => one.next())).toEqual([7, 7]);
  vi.doUnmock('@/counter');
  expect((await import('@/counter')).next()).toBe(2);
});
