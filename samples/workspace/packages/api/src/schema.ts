import type pg from 'pg';

export async function migrate(db: pg.ClientBase): Promise<void> {
  await db.query('CREATE TABLE orders (reference text PRIMARY KEY, cents integer NOT NULL)');
}
