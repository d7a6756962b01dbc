// Run it with: npx tsx samples/run-module.ts
import { check, eq, fixture, runModule, type TestResult, test } from 'decotest';

class WordTests {
  @fixture
  words(): string[] {
    return ['pear', 'apple'];
  }

  @test
  sorts(words: string[]): TestResult {
    return check(words.sort()).satisfies(eq(['apple', 'pear']));
  }
}

const report = await runModule(WordTests, { reporters: ['pretty'] });
process.exitCode = report.ok ? 0 : 1;
