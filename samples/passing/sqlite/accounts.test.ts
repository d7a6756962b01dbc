// A real SQLite database: migrated once for the class, with each test in a transaction that is rolled back.
import { cases, check, eq, fixture, type TestResult, test, throws } from 'decotest';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import { Accounts, migrate } from './accounts.js';

export class AccountTests {
  @fixture({ scope: 'module' })
  *database(): Generator<Database> {
    const db = new sqlite.Database();
    migrate(db);
    yield db;
    db.close();
  }

  @fixture
  *transaction(database: Database): Generator<Database> {
    database.exec('BEGIN');
    yield database;
    database.exec('ROLLBACK');
  }

  // Opening these again would break the primary key, had an earlier test left them behind.
  @fixture({ info: (accounts: Accounts) => accounts.balances() })
  accounts(transaction: Database): Accounts {
    const accounts = new Accounts(transaction);
    accounts.open('ada', 100);
    accounts.open('bob', 0);
    return accounts;
  }

  @cases([
    [30, { ada: 70, bob: 30 }],
    [100, { ada: 0, bob: 100 }],
  ])
  @test
  transfers(cents: number, after: Record<string, number>, accounts: Accounts): TestResult {
    accounts.transfer('ada', 'bob', cents);
    return check(accounts.balances()).satisfies(eq(after));
  }

  @test
  refusesAnOverdraft(accounts: Accounts): TestResult {
    check(() => accounts.transfer('ada', 'bob', 101)).satisfies(throws(/CHECK constraint/));
    return check(accounts.balances()).matchesInlineSnapshot(`
      {
        "ada": 100,
        "bob": 0,
      }
    `);
  }
}
