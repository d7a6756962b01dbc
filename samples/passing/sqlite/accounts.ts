import type { Database } from 'node-sqlite3-wasm';

export function migrate(db: Database): void {
  db.exec('CREATE TABLE accounts (owner TEXT PRIMARY KEY, cents INTEGER NOT NULL CHECK (cents >= 0))');
}

export class Accounts {
  constructor(private readonly db: Database) {}

  open(owner: string, cents: number): void {
    this.db.run('INSERT INTO accounts VALUES (?, ?)', [owner, cents]);
  }

  /** One statement, so that it happens whole or not at all. */
  transfer(from: string, to: string, cents: number): void {
    this.db.run('UPDATE accounts SET cents = cents + iif(owner = ?1, -?3, ?3) WHERE owner IN (?1, ?2)', [
      from,
      to,
      cents,
    ]);
  }

  balances(): Record<string, number> {
    const rows = this.db.all('SELECT owner, cents FROM accounts');
    return Object.fromEntries(rows.map(({ owner, cents }) => [owner, Number(cents)]));
  }
}
