import Db, { query, name } from '@/db';
import { next } from '@/counter';

vi.mock('@/db');
vi.mock('@/counter', { spy: true });

it('passes: automock', () => {
  expect([query(), new Db().open(), name, next()]).toEqual([undefined, undefined, 'db', 1]);
  expect(next).toHaveBeenCalled();
});

it('passes: can be told', () => {
  vi.mocked(query).mockReturnValue('x');
  expect(query()).toBe('x');
});

it('passes: leaves things behind', () => {
  vi.useFakeTimers();
  vi.stubGlobal('left', 1);
  vi.spyOn(Math, 'random').mockReturnValue(2);
  expect.addEqualityTesters([(a) => (a === 'left' ? true : undefined)]);
  expect('left').toEqual('right');
});
