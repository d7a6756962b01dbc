// If a test file runs tests itself while it loads, their failures must fail the `decotest` command.
import { currentContext } from '../../../src/context/async-context.js';
import type { TestError } from '../../../src/errors/test-error.js';
import { absolutePath } from '../../../src/source/location.js';
import { Origin } from '../../../src/source/origin.js';
import { sourceFile } from '../../../src/source/syntax.js';
import type { TestOutcome } from '../../events/report.js';

type ReportFailures = (tests: readonly TestOutcome[], errors: readonly TestError[]) => void;

/** Whether the call is a statement of its own, awaited or not, so that its result is unused. */
function isDiscarded({ location }: Origin): boolean {
  const source = location && sourceFile(absolutePath(location.file));
  const call = location && source?.callAt(location);
  if (!source || !call) return false;
  let found = false;
  source.walk((node) => {
    if (node.type !== 'ExpressionStatement') return;
    let { expression } = node;
    while (expression.type === 'AwaitExpression' || expression.type === 'UnaryExpression')
      expression = expression.argument;
    found ||= expression === call;
  });
  return found;
}

/**
 * At a test file's top level, returns a function that reports a run's failures as the file's. Unless `when` is
 * 'always', a file that uses the result handles them itself, except if it sets `process.exitCode`, which nothing reads.
 */
export function topLevelReporter(runner: string, when?: 'always'): ReportFailures | undefined {
  const { topLevel, owner } = currentContext();
  if (!topLevel || topLevel.owner !== owner) return undefined;
  const origin = Origin.ofCheck();
  return (tests, errors) => {
    const context = `running ${runner} at the top level; export the tests instead`;
    const testErrors = tests.flatMap(({ id, errors }) => errors.map((error) => error.within(`running \`${id}\``)));
    const failures = [...testErrors, ...errors];
    const isCertain = failures.length > 0 && (when === 'always' || isDiscarded(origin));
    for (const error of failures)
      owner.record({ outstanding: () => (isCertain || Number(process.exitCode) ? error.within(context) : undefined) });
  };
}
