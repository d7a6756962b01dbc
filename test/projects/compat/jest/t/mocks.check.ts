import { it, expect } from '@jest/globals';
import { find } from '@/service';
import { name } from '../src/db';
import { now } from '@/clock';
import { send } from 'mailer';
import { name as host } from 'wrapper';

jest.mock('../src/db', () => ({ ...jest.requireActual('../src/db'), query: () => mockQuery() })).mock('@/clock');
jest.mock('os', () => ({ hostname: () => 'mocked' }));
jest.mock('no-such-package', () => ({ nothing: 0 }), { virtual: true });
const mockQuery = jest.fn(() => 'mocked');

it('passes: factory', () =>
  expect([find(), name, now(), send(), require('no-such-package').nothing]).toEqual([
    'mocked',
    'db',
    'manual',
    'pretended',
    0,
  ]));

it('passes: cleared', () => expect(mockQuery).not.toHaveBeenCalled());

it('passes: a package sees it', () =>
  expect([host(), jest.requireActual('mailer').send()]).toEqual(['mocked', 'sent']));

it('fails: no such module', () => {
  jest.doMock('./nothing', () => 1);
});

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
});
