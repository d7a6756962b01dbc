import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { cases, check, eq, fixture, test, trace } from 'decotest';
import { TAX, total } from './src/cart';
import { connect } from './src/db';

export class Cart {
  @fixture({ scope: 'run' }) currency() {
    return 'EUR';
  }

  @fixture prices() {
    return [1, 2];
  }

  @fixture db() {
    return connect();
  }

  @test({ timeout: 2000 }) adds(prices: number[], currency: string) {
    const text = `${total(prices)} ${currency}`;
    check(text).satisfies(eq(`${3 + TAX} EUR`));
  }

  @test totals(prices: number[]) {
    console.log('printed by the test');
    trace('added up');
    check({ owner: 'guest', total: total(prices) }).satisfies(eq({ owner: 'guest', total: 12 }));
  }

  @test saves(db: unknown) {
    check(db).satisfies(eq(1));
  }

  @cases([[1], [2]])
  @test
  taxes(price: number) {
    check(total([price])).satisfies(eq(price + 10));
  }

  @test prints() {
    check(total([5])).matchesInlineSnapshot(`0`);
  }

  @test hides() {
    try {
      check(1).satisfies(eq(2)).orThrow();
    } catch {}
  }

  @test({ timeout: 0 }) async waits() {
    writeFileSync('pid.txt', `${process.pid} ${process.ppid}`);
    while (existsSync('hold.txt')) await sleep(20);
  }
}
