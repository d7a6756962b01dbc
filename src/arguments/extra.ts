// Rejects arguments that would be ignored. A run does not check types, and an ignored argument is an unchecked claim.
import { types } from 'node:util';
import { TestError } from '../errors/test-error.js';
import { isCalledByLibrary } from '../source/stack.js';
import { isObject, safeGet } from '../values/kinds.js';
import { plural, showBriefly } from '../values/show.js';

type Args = ArrayLike<unknown>;

/** Whether the arguments end with the item, key and collection that `map` and `forEach` pass to a callback. */
export function isIteration(args: Args): boolean {
  if (args.length < 3) return false;
  const [item, key, collection] = [args[args.length - 3], args[args.length - 2], args[args.length - 1]];
  if (types.isMap(collection) || types.isSet(collection)) return collection.has(key);
  const isKey = typeof key === 'number' || typeof key === 'string';
  return isKey && isObject(collection) && key in collection && Object.is(safeGet(collection, key), item);
}

/** Whether the function was passed as a callback, as in `list.map(eq)`, so that nobody wrote its extra arguments. */
function isCallback(args: Args): boolean {
  return isIteration(args) || isCalledByLibrary();
}

function misuse(message: string): TestError {
  return TestError.custom(message).with({ isMisuse: true });
}

/** Throws if there are more than `max` arguments. */
export function limitArguments(apiName: string, args: Args, max: number, advice = 'remove what is extra'): void {
  if (args.length <= max || isCallback(args)) return;
  const limit = max === 0 ? 'no arguments' : `at most ${plural(max, 'argument')}`;
  const extra = Array.from(args, (arg) => showBriefly(arg)).slice(max);
  throw misuse(`${apiName} takes ${limit}, and would ignore ${extra.join(', ')}; ${advice}`);
}

/** Whether there is nothing after the first `count` arguments, or only a message. */
export function endsWithMessage(args: Args, count: number): boolean {
  return args.length <= count || (args.length === count + 1 && typeof (args[count] ?? '') === 'string');
}

/** Throws unless only a message follows the first `count` arguments. Any other value there would go unchecked. */
export function limitToMessage(name: string, args: Args, count: number): void {
  if (endsWithMessage(args, count) || isCallback(args)) return;
  limitArguments(`${name}()`, args, count + 1);
  throw misuse(
    `${name}() takes ${plural(count, 'argument')} and then a message, but got ${showBriefly(args[count])} as the message; pass a string, or remove it`,
  );
}
