// A test file that runs tests by itself while it loads: the command must not pass where those have failed.
import { currentContext } from '../../../src/context/async-context.js';
import type { TestError } from '../../../src/errors/test-error.js';
import { absolutePath } from '../../../src/source/location.js';
import { Origin } from '../../../src/source/origin.js';
import { sourceFile } from '../../../src/source/syntax.js';
import type { TestOutcome } from '../../events/report.js';

type Count = (tests: readonly TestOutcome[], errors: readonly TestError[]) => void;

/** Whether the call stands as a statement of its own, awaited or not. */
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
 * At a test file's top level, gives the function that makes the run's failures the file's. Unless it is `always` so,
 * a file that looks at the result answers for it, as long as it does not answer with an exit code that nobody reads.
 */
export function countAtTopLevel(runner: string, when?: 'always'): Count | undefined {
  const { topLevel, owner } = currentContext();
  if (!topLevel || topLevel.owner !== owner) return undefined;
  const origin = Origin.ofCheck();
  return (tests, errors) => {
    const context = `running ${runner} at the top level; export the tests instead`;
    const ofTests = tests.flatMap(({ id, errors }) => errors.map((error) => error.within(`running \`${id}\``)));
    const failures = [...ofTests, ...errors];
    const isCertain = failures.length > 0 && (when === 'always' || isDiscarded(origin));
    for (const error of failures)
      owner.record({ outstanding: () => (isCertain || Number(process.exitCode) ? error.within(context) : undefined) });
  };
}
