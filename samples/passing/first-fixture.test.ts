import { check, eq, fixture, haveLen, Ok, type TestResult, testWithFixtures } from 'decotest';

export class BasketTests {
  @fixture
  basket(): TestResult<string[]> {
    return Ok(['apple']);
  }

  // The parameter's name says which fixture it gets.
  @testWithFixtures
  takesAnotherItem(basket: string[]): TestResult {
    basket.push('pear');
    return check(basket).satisfies(eq(['apple', 'pear']));
  }

  @testWithFixtures
  startsAfresh(basket: string[]): TestResult {
    return check(basket).satisfies(haveLen(1));
  }
}
