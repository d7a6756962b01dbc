// Finds the tests that `file:line` means.
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { absolutePath, type Location, relativePath } from '../../../src/source/location.js';
import { spanAt } from '../../../src/source/nodes.js';
import { sourceFile } from '../../../src/source/syntax.js';
import { type Planned, suitesIn, testsIn } from '../../engine/plan.js';

/** Returns the line range of the method, class or call at a location, including its decorators. */
function linesOf(location: Location | undefined, path: string): [first: number, last: number] | undefined {
  const source = location && absolutePath(location.file) === path ? sourceFile(path) : undefined;
  if (!location || !source) return undefined;
  const range = spanAt(source, location);
  return range && [source.positionOf(range.start).line, source.positionOf(range.end).line];
}

/** Finds the tests at each line, or else those of the innermost suite at that line. */
export function testsAtLines(
  plan: readonly Planned[],
  path: string,
  lines: readonly number[],
): { ids: string[]; errors: TestError[] } {
  const spans = (nodes: readonly Planned[]): { planned: Planned; first: number; last: number }[] =>
    nodes.flatMap((planned) => {
      const span = linesOf(planned.node.spec.locate(), path);
      return span ? { planned, first: span[0], last: span[1] } : [];
    });
  const [tests, suites] = [spans(testsIn(plan)), spans(suitesIn(plan))];
  const errors: TestError[] = [];
  const ids = lines.flatMap((line) => {
    const holds = ({ first, last }: (typeof tests)[number]): boolean => first <= line && line <= last;
    const found = tests.some(holds)
      ? tests.filter(holds)
      : suites
          .filter(holds)
          .sort((a, b) => b.first - a.first)
          .slice(0, 1);
    const message = `there is no test at ${relativePath(path)}:${line}; give a line inside a test or a suite`;
    if (found.length === 0) errors.push(new TestError(ErrorKind.Custom, message, { unlocated: true }));
    return testsIn(found.map(({ planned }) => planned)).map(({ ref }) => ref.id);
  });
  return { ids, errors };
}
