import * as db from '@/db';
import { find } from '@/service';
import look from '@/look.module.css';
import logo from '@/logo.svg';
import photo from '@/photo.png';

it('passes: finds nothing of other files', () => {
  expect([find(), globalThis.left, Math.random() < 1, vi.isFakeTimers()]).toEqual(['real', undefined, true, false]);
  expect('left').not.toEqual('right');
});

it('passes: spy', () => {
  vi.spyOn(db, 'query').mockReturnValue('spied');
  expect(find()).toBe('spied');
});

it('passes: stubEnv', () => {
  vi.stubEnv('STUB', '1');
  expect(import.meta.env.STUB).toBe('1');
});

it('passes: unstubbed', () => expect(process.env.STUB).toBeUndefined());

it('passes: timers', async () => {
  vi.useFakeTimers();
  vi.setSystemTime(0);
  let fired: number;
  setTimeout(() => {
    fired = Date.now();
  }, 60);
  await vi.waitFor(() => expect(fired).toBe(60), { interval: 10 });
  vi.useRealTimers();
});

it('passes: assets', () =>
  expect([look.big, logo, photo]).toEqual([
    expect.stringMatching(/^_big_\w{6}$/),
    "data:image/svg+xml,%3csvg%20fill='%23f00'/%3e",
    '/src/photo.png',
  ]));

it('passes: snapshots', () => {
  expect({ a: [1] }).toMatchSnapshot();
  expect('x').toMatchInlineSnapshot(`"x"`);
});

it('fails: snapshot', () => expect(2).toMatchSnapshot());
it('fails: inline snapshot', () => expect(2).toMatchInlineSnapshot(`1`));
