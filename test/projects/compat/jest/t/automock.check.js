const { default: Db, query, name } = require('@/db');
const { name: host } = require('wrapper');
jest.mock('@/db');

it('passes: automock', () => {
  expect([query(), new Db().open(), name]).toEqual([undefined, undefined, 'db']);
  expect(Db).toHaveBeenCalledTimes(1);
});

it('passes: the real package', () => expect(host()).not.toBe('mocked'));

it('passes: leaves things behind', () => {
  jest.useFakeTimers();
  jest.spyOn(Math, 'random').mockReturnValue(2);
  expect.addSnapshotSerializer({ test: (v) => v === 'x', print: () => 'left' });
  expect('x').toMatchInlineSnapshot(`left`);
});
