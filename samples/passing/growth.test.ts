// One test in four steps of growth. Each step is a local change, and all four run under `npx decotest`.
import { fixture, test } from 'decotest';
import { checkEqual } from 'decotest/checks';
import { testCase, testSuite } from 'decotest/suites';

const words = (text: string): string[] => text.split(/\s+/).filter(Boolean);

// 1. A lone check.
checkEqual(words('to be'), ['to', 'be']);

// 2. A case gives checks a name, and stops at the first that fails.
export const spaces = testCase('ignores outer spaces', () => {
  checkEqual(words(' to'), ['to']);
  checkEqual(words('be '), ['be']);
});

// 3. A suite groups cases.
export const edges = testSuite('edges', [
  testCase('no text', () => checkEqual(words(''), [])),
  testCase('a tab', () => checkEqual(words('a\tb'), ['a', 'b'])),
]);

// 4. A class adds fixtures by parameter name.
export class WordTests {
  @fixture
  line(): string {
    return 'to be or not to be';
  }

  @test
  counts(line: string): void {
    checkEqual(words(line).length, 6);
  }
}
