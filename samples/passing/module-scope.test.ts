import { check, eq, fixture, type TestResult, test } from 'decotest';

type Prices = Map<string, number>;

let builds = 0;

export class PriceListTests {
  // Built once for the class. Each test gets a clone, so none can spoil it for the next.
  @fixture({ scope: 'module' })
  prices(): Prices {
    builds++;
    return new Map([['apple', 40]]);
  }

  @test
  mayChangeItsCopy(prices: Prices): TestResult {
    prices.set('apple', 0);
    return check(prices.get('apple')).satisfies(eq(0));
  }

  @test
  seesTheOriginal(prices: Prices): void {
    check(prices.get('apple')).satisfies(eq(40));
    check(builds).satisfies(eq(1));
  }
}
