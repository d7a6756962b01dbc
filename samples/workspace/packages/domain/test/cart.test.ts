import { check, eq, test } from 'decotest';
import { totalOf } from '../src/cart.js';

export class CartTests {
  @test
  addsShipping(): void {
    check(totalOf([{ name: 'Tea', cents: 1000, quantity: 2 }])).satisfies(eq(2499));
  }

  @test
  shipsLargeOrdersFree(): void {
    check(totalOf([{ name: 'Tea', cents: 1000, quantity: 5 }])).satisfies(eq(5000));
  }
}
