// Code as people write it, with no annotation.
import {
  allOf,
  called,
  calledWith,
  check,
  closeTo,
  contains,
  eq,
  every,
  type Fixtures,
  fixture,
  gt,
  haveLen,
  isEmpty,
  like,
  type Mock,
  matchesShape,
  not,
  Ok,
  ok,
  predicate,
  sameItems,
  some,
  test,
  throws,
} from 'decotest';
import { callFixture, defineFixture, foldTestResults, runTestCase, testCase } from 'decotest/suites';

declare const maybe: number[] | undefined;
declare const users: { id: number; address: { city: string; zip: string } }[];
declare function load(): Promise<string>;

export class Natural {
  @fixture async *port() {
    yield Ok(80);
  }

  @test('destructures') destructures({ port, tmpDir, clock }: Fixtures<Natural>) {
    clock.tick(port + tmpDir.length);
  }

  // @ts-expect-error
  @test misspells({ prot }: Fixtures<Natural>) {
    return prot;
  }

  @test async matches(mock: Mock) {
    await check(load()).rejectsWith(matchesShape({ code: 'ENOENT' }));
    await check(load()).rejectsWith(like({ response: { status: 404 } }));
    await check(load()).rejectsWith(eq(['too short']));
    await check(load()).rejectsWith(predicate('gone', (error) => error.message.includes('gone')));
    await check(load()).rejectsWith(new RangeError('too long'));
    check(load).satisfies(throws(matchesShape({ code: 1, message: 'x' })));
    check(maybe).satisfies(haveLen(2));
    check(maybe).satisfies(contains(2));
    check(maybe).satisfies(some(every(predicate('even', (n) => n % 2 === 0))));
    check(users).satisfies(every(predicate('named', (user) => user.id > 0)));
    check(users).satisfies(contains(predicate('named', (user) => user.id > 0)));
    check(users).satisfies(contains(like({ address: { city: 'Oslo' } })));
    check(users).satisfies(every(matchesShape({ id: predicate('odd', (id) => id % 2 === 1) })));
    check(3).satisfies(not(predicate('even', (n) => n % 2 === 0)));
    check(3).satisfies(
      allOf(
        gt(0),
        predicate('odd', (n) => n % 2 === 1),
      ),
    );
    check(Ok(3)).satisfies(ok(predicate('odd', (n) => n % 2 === 1)));
    check([2, 1]).satisfies(sameItems([1, gt(1)]));
    check({}).satisfies(isEmpty());
    check(0.3).satisfies(closeTo(0.3));
    check(mock.fn()).satisfies(called());
    check(mock.spyOn(Math, 'max')).satisfies(calledWith(1, gt(1)));
    // @ts-expect-error
    check(users).satisfies(contains(like({ address: { town: 'Oslo' } })));
    // @ts-expect-error
    check(1).satisfies(called());
    // @ts-expect-error
    check(1).toBe(1);
  }

  @test async folds() {
    callFixture(
      defineFixture('a', () => 1),
      (n) => n + 1,
    ).toFixed();
    await callFixture(
      defineFixture('b', async () => 1),
      (n) => n + 1,
    ).then((n) => n.toFixed());
    await foldTestResults(
      (outcome, seed) => seed + outcome.attempts,
      0,
      testCase(() => {}),
      { run: (name, action) => runTestCase(name, action) },
    );
    await foldTestResults(
      (name: string, seed) => seed + name,
      '',
      testCase(() => {}),
      { run: (name) => name ?? '' },
    );
  }
}
