// A runner of one's own is a fold. Run it with `npx tsx samples/fold-runner.ts`.
import { checkEqual } from 'decotest/checks';
import { foldTestResults, testCase, testSuite } from 'decotest/suites';

const tests = testSuite('arithmetic', [
  testCase('adds', () => checkEqual(1 + 1, 2)),
  testSuite('division', [testCase('by zero', () => checkEqual(1 / 0, Number.POSITIVE_INFINITY))]),
]);

const start = { depth: 0, lines: [] as string[], unsuccessful: 0 };
const add = (seed: typeof start, line: string): string[] => [...seed.lines, '  '.repeat(seed.depth) + line];

const { lines, unsuccessful } = await foldTestResults(
  (outcome, seed) => ({
    ...seed,
    lines: add(seed, `${outcome.name}: ${outcome.status}`),
    unsuccessful: seed.unsuccessful + Math.sign(outcome.errors.length),
  }),
  start,
  tests,
  {
    fdown: (name, seed) => ({ ...seed, depth: seed.depth + 1, lines: add(seed, name) }),
    fup: (_name, seed) => ({ ...seed, depth: seed.depth - 1 }),
  },
);
console.log(lines.join('\n'));
process.exitCode = unsuccessful > 0 ? 1 : 0;
