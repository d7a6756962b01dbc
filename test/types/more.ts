import { attempt, type Clock, cases, Err, fixture, type Mock, matrix, Ok, type TestResult, test } from 'decotest';
import { checkThrows, defineSimpleCheck } from 'decotest/checks';
import { type Arbitrary, property } from 'decotest/property';
import { run } from 'decotest/runner';
import { around, defineFixture, foldTestResults, testCase } from 'decotest/suites';

declare const integers: Arbitrary<number>;
const checkOdd = defineSimpleCheck('checkOdd', (n: number) => n % 2 === 1);
const checkNear = defineSimpleCheck('checkNear', (a: number, b: number, most = 0.1) => Math.abs(a - b) < most);
checkNear(1, 1);
const port = defineFixture('port', async function* () {
  yield Ok(80);
});

export function passesOn(): TestResult {
  const parsed = attempt(() => 1)
    .map((n) => n + 1)
    .andThen((n) => Ok(n.toFixed()))
    .context('parsing');
  if (!parsed.ok) return parsed;
  return parsed.orThrow().length > 0 ? Ok() : Err(parsed.value as unknown);
}

export class Typed {
  @fixture({ params: [1] }) size(param: number) {
    return param;
  }

  @test @cases([[1]]) @matrix({ b: [2] }) async t(_a: number, _b: number, clock: Clock, mock: Mock) {
    checkOdd(port.value + clock.tick(1), 'a message');
    // @ts-expect-error
    checkOdd('1');
    // @ts-expect-error
    mock.spyOn(Math, 'random').mockReturnValue('1');
    await checkThrows(
      (error: RangeError) => error.message === '',
      async () => {},
    ).then();
    await around(
      async () => {},
      () => 1,
      () => {},
    ).then((n) => n.toFixed());
    await property(integers, integers, (a, b) => a.toFixed() !== b.toFixed(), { runs: 5 });
    // @ts-expect-error
    await property(integers, (text: string) => text);
    return (
      await foldTestResults(
        (outcome, seed) => seed + outcome.attempts,
        0,
        testCase(() => run()),
      )
    ).toFixed();
  }
}
