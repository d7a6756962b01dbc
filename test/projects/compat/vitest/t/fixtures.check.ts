import { test as base, expect, describe, beforeEach, inject, aroundEach } from 'vitest';
import { AsyncLocalStorage } from 'node:async_hooks';

const log = [];

const test = base.extend({
  port: 80,
  db: async ({ port }, use) => {
    log.push('open');
    await use({ port });
    log.push('close');
  },
  shared: [
    async ({}, use) => {
      log.push('shared');
      await use([]);
    },
    { scope: 'file' },
  ],
  auto: [
    async ({}, use) => {
      log.push('auto');
      await use();
    },
    { auto: true },
  ],
  broken: async ({}, _use) => {
    throw new Error('thrown in the fixture');
  },
});

test('passes: gets it', ({ db, shared }) => {
  shared.push(db.port);
});

test('passes: shares it', ({ shared }) =>
  expect([shared, log]).toEqual([[80], ['auto', 'open', 'shared', 'close', 'auto']]));

test('fails: broken', ({ broken }) => expect(broken).toBeUndefined());
test.for([1])('passes: with a table', (n, { port }) => expect(port + n).toBe(81));

describe('hooks', () => {
  beforeEach(({ db }) => {
    db.seen = true;
  });

  test('passes: same one', ({ db }) => expect(db.seen).toBe(true));
});

describe('override', () => {
  test.override({ port: 1 });
  test('passes: overridden', ({ db }) => expect(db.port).toBe(1));
});

test.extend('twice', ({ port }) => port * 2)('passes: builder', ({ twice }) =>
  expect([twice, inject('port')]).toEqual([160, 81]),
);

describe('around', () => {
  const store = new AsyncLocalStorage();
  aroundEach((run) => store.run('in', run));
  base('passes: in its context', () => expect(store.getStore()).toBe('in'));
});
