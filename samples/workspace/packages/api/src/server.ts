import { createServer, type IncomingMessage, type Server } from 'node:http';
import { json } from 'node:stream/consumers';
import { type Item, totalOf } from '@shop/domain';
import type pg from 'pg';

async function handle(db: pg.ClientBase, request: IncomingMessage): Promise<[status: number, body: unknown]> {
  if (request.url !== '/orders') return [404, { error: 'not found' }];
  if (request.method === 'GET') return [200, (await db.query('SELECT * FROM orders ORDER BY reference')).rows];
  const { reference, items } = (await json(request)) as { reference: string; items: Item[] };
  const { rows } = await db.query('INSERT INTO orders VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING *', [
    reference,
    totalOf(items),
  ]);
  return rows.length > 0 ? [201, rows[0]] : [409, { error: `order ${reference} exists` }];
}

export function createApi(db: pg.ClientBase): Server {
  return createServer(async (request, response) => {
    const [status, body] = await handle(db, request).catch((error) => [500, { error: String(error) }] as const);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
}
