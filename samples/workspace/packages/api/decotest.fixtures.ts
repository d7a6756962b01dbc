// A template database per run, a copy of it per worker, and a transaction per test.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { fixture } from 'decotest';
import pg from 'pg';
import { migrate } from './src/schema.js';
import { createApi } from './src/server.js';

const DATABASE_TIMEOUT_MS = 60_000;

const uniqueName = (prefix: string): string => `${prefix}_${randomBytes(6).toString('hex')}`;

/** Connects to the given database, or else to the one in the server's URL. */
async function connect(database?: string): Promise<pg.Client> {
  const server = process.env.TEST_DATABASE_URL;
  if (!server)
    throw new Error(
      'set TEST_DATABASE_URL to a PostgreSQL server, such as postgres://user:password@127.0.0.1/postgres',
    );
  const url = new URL(server);
  if (database) url.pathname = database;
  const client = new pg.Client({ connectionString: url.href });
  await client.connect();
  return client;
}

async function withClient(use: (client: pg.Client) => Promise<unknown>, database?: string): Promise<void> {
  const client = await connect(database);
  await use(client).finally(() => client.end());
}

/** Drops every database whose name starts with the prefix. FORCE ends the connections that a killed worker left. */
function dropDatabases(prefix: string): Promise<void> {
  return withClient(async (admin) => {
    const { rows } = await admin.query('SELECT datname FROM pg_database WHERE starts_with(datname, $1)', [prefix]);
    for (const { datname } of rows) await admin.query(`DROP DATABASE IF EXISTS ${datname} WITH (FORCE)`);
  });
}

export class Database {
  /** The name is unique to the run and starts each worker's, so runs can share a server. */
  @fixture({ scope: 'run', timeout: DATABASE_TIMEOUT_MS })
  async *template(): AsyncGenerator<string> {
    const name = uniqueName('shop_test');
    await withClient((admin) => admin.query(`CREATE DATABASE ${name}`));
    try {
      // PostgreSQL cannot copy a database while anyone is connected to it.
      await withClient(migrate, name);
      yield name;
    } finally {
      // A killed worker runs no teardown, so its database is dropped here too.
      await dropDatabases(name);
    }
  }

  /** The name is random because a killed worker's replacement has the same DECOTEST_WORKER_ID. */
  @fixture({ scope: 'worker', timeout: DATABASE_TIMEOUT_MS })
  async *connection(template: string): AsyncGenerator<pg.Client> {
    const name = uniqueName(template);
    await withClient((admin) => admin.query(`CREATE DATABASE ${name} TEMPLATE ${template}`));
    const client = await connect(name);
    yield client;
    await client.end();
    await dropDatabases(name);
  }

  @fixture
  async *db(connection: pg.Client): AsyncGenerator<pg.Client> {
    await connection.query('BEGIN');
    yield connection;
    await connection.query('ROLLBACK');
  }
}

export class Api {
  /** The URL of a server that works inside the test's transaction. */
  @fixture
  async *origin(db: pg.Client): AsyncGenerator<string> {
    const server = createApi(db).listen(0, '127.0.0.1');
    await once(server, 'listening');
    yield `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    await once(server.close(), 'close');
  }
}
