import { Readable } from 'node:stream';
import { find } from '@/service';
import { name as host } from 'wrapper';

it('passes: finds nothing of other files', () => {
  expect([find(), Math.random() < 1, host() === 'mocked', 'clock' in setTimeout]).toEqual(['real', true, false, false]);
});

it('passes: timers', async () => {
  jest.useFakeTimers({ now: 0 });
  const seen = [];
  setTimeout(() => seen.push(Date.now()), 60);
  process.nextTick(() => seen.push('tick'));
  for await (const chunk of Readable.from(['streams go on'])) seen.push(chunk);
  await jest.advanceTimersByTimeAsync(60);
  jest.useRealTimers();
  expect(seen).toEqual(['streams go on', 'tick', 60]);
});

it('passes: legacy timers', () => {
  jest.useFakeTimers({ legacyFakeTimers: true });
  const fn = jest.fn();
  setTimeout(fn, 5);
  jest.runAllTimers();
  expect([fn.mock.calls.length, setTimeout.mock.calls.length]).toEqual([1, 1]);
  jest.useRealTimers();
});

it('passes: snapshots', () => {
  expect({ a: [1] }).toMatchSnapshot();
  expect('x').toMatchInlineSnapshot(`"x"`);
  expect(() => {
    throw new Error('e');
  }).toThrowErrorMatchingInlineSnapshot(`"e"`);
});

it('fails: snapshot', () => expect(2).toMatchSnapshot());
it('fails: inline snapshot', () => expect(2).toMatchInlineSnapshot(`1`));
