import { showComparison } from '../equality/diff.js';
import { Origin } from '../source/origin.js';
import { isError, isObject, safeGet } from '../values/kinds.js';
import { describeThrown, show } from '../values/show.js';
import { explanationOf } from './explanations.js';
import { operandsAt } from './operands.js';
import { ErrorKind, isTestError, TestError } from './test-error.js';

/** Converts any thrown value to a `TestError`. `fallbackStack` locates a value that has no stack of its own. */
export function toTestError(thrown: unknown, fallbackStack?: Error): TestError {
  if (isTestError(thrown)) return thrown;
  const isAssertion = isAssertionError(thrown);
  const origin = new Origin([thrown, fallbackStack], isAssertion);
  if (!isAssertion)
    return new TestError(ErrorKind.Custom, asWritten(describeThrown(thrown)) + (explanationOf(thrown) ?? ''), {
      cause: thrown,
      origin,
    });

  const message = String(safeGet(thrown, 'message') ?? '').trimEnd();
  const source = safeGet(thrown, 'matcherResult') ?? thrown;
  const [expected, actual] = [safeGet(source, 'expected'), safeGet(source, 'actual')];
  // `assert.ok` quotes the file at the compiled code's position, which in TypeScript is some other text.
  if (safeGet(thrown, 'generatedMessage') && safeGet(thrown, 'operator') === '==' && expected === true) {
    return new TestError(ErrorKind.Assertion, `expected a truthy value, got ${show(actual)}`, {
      cause: thrown,
      origin,
      expected,
      actual,
      shown: {},
      info: operandsAt(origin),
    });
  }
  const info = operandsAt(origin);
  if (expected === undefined && actual === undefined) {
    return new TestError(ErrorKind.Assertion, message, { cause: thrown, origin, info });
  }
  // node:assert and Jest put their own diff in the message, below its first line.
  const comparable = !/^(not|doesNot|match|throws|rejects|fail|==$)/.test(String(safeGet(thrown, 'operator')));
  const diffable = comparable && safeGet(thrown, 'showDiff') !== false && !message.includes('\n');
  const shown = diffable ? showComparison(expected, actual) : { expected: show(expected), actual: show(actual) };
  return new TestError(ErrorKind.Assertion, message, { cause: thrown, origin, expected, actual, shown, info });
}

/** Rewrites `import_x.name` to `name` in V8's messages, which quote the compiled code. */
function asWritten(message: string): string {
  return message.replace(/\(0 ?, import_\w+\.([\w$]+)\)|\bimport_\w+\.(?=[\w$.]+ is not )/g, '$1');
}

/** Recognises the assertion errors of node:assert, Chai, Jest and Vitest, including snapshot mismatches. */
function isAssertionError(thrown: unknown): boolean {
  if (safeGet(thrown, 'name') === 'AssertionError' && typeof safeGet(thrown, 'message') === 'string') return true;
  if (!isError(thrown)) return false;
  return (
    isObject(safeGet(thrown, 'matcherResult')) ||
    /^Jest(Assertion|Extend)Error$/.test(String(safeGet(safeGet(thrown, 'constructor'), 'name'))) ||
    (/^Snapshot .*mismatched/.test(String(safeGet(thrown, 'message'))) && 'actual' in thrown)
  );
}

/** Whether the error's `cause` chain includes `reason` or an `AbortError`. */
export function isCausedBy(error: TestError, reason: TestError): boolean {
  const seen = new Set<unknown>();
  for (let link: unknown = error; isObject(link) && !seen.has(link); link = safeGet(link, 'cause')) {
    if (isTestError(link) ? link.origin.key === reason.origin.key : safeGet(link, 'name') === 'AbortError') return true;
    seen.add(link);
  }
  return false;
}
