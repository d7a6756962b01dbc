// Both tests fail on purpose: the first never gets to ask its question, and the second gets a wrong answer.
import { check, Err, eq, fixture, type TestResult, test } from 'decotest';

export class AccountTests {
  @fixture
  brokenDb(): TestResult<string[]> {
    return Err('could not connect to the database');
  }

  @fixture
  account(): { owner: string; cents: number } {
    return { owner: 'ada', cents: 90 };
  }

  @test
  listsAccounts(brokenDb: string[]): TestResult {
    return check(brokenDb).satisfies(eq(['ada']));
  }

  @test
  opensWithABonus(account: { owner: string; cents: number }): TestResult {
    return check(account).satisfies(eq({ owner: 'ada', cents: 100 }));
  }
}
