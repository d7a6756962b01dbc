// A fast path for equality, which handles most passing checks.
/** Cyclic or heavily shared values exceed this budget, and fall back to the full comparison. */
const MAX_OBJECTS = 200;

let objectsLeft = 0;

/** Returns true only for plain objects and arrays that are certainly equal. False means "unknown". */
export function areSameLiterals(expected: unknown, actual: unknown): boolean {
  objectsLeft = MAX_OBJECTS;
  return areSame(expected, actual);
}

function areSame(expected: unknown, actual: unknown): boolean {
  if (Object.is(expected, actual)) return true;
  if (typeof expected !== 'object' || typeof actual !== 'object' || !expected || !actual || objectsLeft-- <= 0)
    return false;
  const prototype = Object.getPrototypeOf(expected);
  if (prototype !== Object.getPrototypeOf(actual)) return false;
  const left = expected as Record<string, unknown>;
  const right = actual as Record<string, unknown>;
  if (prototype === Array.prototype ? left.length !== right.length : prototype !== Object.prototype) return false;
  if ('asymmetricMatch' in left || hasSymbols(left) || hasSymbols(right)) return false;
  const keys = Object.keys(left);
  const others = Object.keys(right);
  if (keys.length !== others.length) return false;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index] as string;
    if (key !== others[index] || !areSame(left[key], right[key])) return false;
  }
  return true;
}

function hasSymbols(value: object): boolean {
  return Object.getOwnPropertySymbols(value).length > 0;
}
