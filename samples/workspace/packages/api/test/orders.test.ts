import { check, eq, test } from 'decotest';
import type pg from 'pg';

function placeOrder(origin: string): Promise<Response> {
  const order = { reference: 'A-1', items: [{ name: 'Tea', cents: 1000, quantity: 2 }] };
  return fetch(`${origin}/orders`, { method: 'POST', body: JSON.stringify(order) });
}

export class OrderTests {
  @test
  async storesAnOrder(origin: string, db: pg.Client): Promise<void> {
    check((await placeOrder(origin)).status).satisfies(eq(201));
    check((await db.query('SELECT * FROM orders')).rows).satisfies(eq([{ reference: 'A-1', cents: 2499 }]));
  }

  @test
  async rejectsARepeatedOrder(origin: string): Promise<void> {
    await placeOrder(origin);
    check((await placeOrder(origin)).status).satisfies(eq(409));
  }

  @test
  async startsEmpty(origin: string): Promise<void> {
    check(await (await fetch(`${origin}/orders`)).json()).satisfies(eq([]));
  }
}
