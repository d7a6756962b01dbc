// Hints for `expect` methods called on `check(value)`. Each shows as a compile error and as a run-time error.
import { TestError } from '../errors/test-error.js';

const ADVICE = {
  toBe: 'write .satisfies(same(value))',
  toEqual: 'write .satisfies(eq(value)), or equivalent(value)',
  toStrictEqual: 'write .satisfies(eq(value))',
  toMatchObject: 'write .satisfies(like(shape))',
  toBeTruthy: 'write .satisfies(truthy())',
  toBeFalsy: 'write .satisfies(falsy())',
  toBeNull: 'write .satisfies(eq(null))',
  toBeUndefined: 'write .satisfies(eq(undefined))',
  toBeDefined: 'write .satisfies(some())',
  toBeNaN: 'write .satisfies(isNotANumber())',
  toBeInstanceOf: 'write .satisfies(instanceOf(Class))',
  toBeTypeOf: 'write .satisfies(ofType(name))',
  toBeCloseTo: 'write .satisfies(closeTo(value))',
  toBeGreaterThan: 'write .satisfies(gt(value))',
  toBeGreaterThanOrEqual: 'write .satisfies(ge(value))',
  toBeLessThan: 'write .satisfies(lt(value))',
  toBeLessThanOrEqual: 'write .satisfies(le(value))',
  toContain: 'write .satisfies(contains(item))',
  toContainEqual: 'write .satisfies(contains(item))',
  toHaveLength: 'write .satisfies(haveLen(length))',
  toHaveProperty: 'write .satisfies(hasPath(path))',
  toMatch: 'write .satisfies(matchesRegex(pattern))',
  toThrow: 'write .satisfies(throws(pattern))',
  toThrowError: 'write .satisfies(throws(pattern))',
  toHaveBeenCalled: 'write .satisfies(called())',
  toHaveBeenCalledOnce: 'write .satisfies(called(1))',
  toHaveBeenCalledTimes: 'write .satisfies(called(times))',
  toHaveBeenCalledWith: 'write .satisfies(calledWith(…))',
  toHaveBeenLastCalledWith: 'write .satisfies(lastCalledWith(…))',
  toHaveReturnedWith: 'write .satisfies(returned(value))',
  toMatchSnapshot: 'write .matchesSnapshot()',
  toMatchInlineSnapshot: 'write .matchesInlineSnapshot()',
} as const;

const CHAINS = {
  not: 'write .violates(matcher)',
  resolves: 'write await check(promise).resolvesTo(matcher)',
  rejects: 'write await check(promise).rejectsWith(pattern)',
  to: 'write .satisfies(matcher), as in .satisfies(eq(value))',
} as const;

/** A method that cannot be called: the compile error quotes `Advice`. */
type Unsupported<Advice> = (this: Advice, ...args: unknown[]) => never;

export type ExpectMethods = { readonly [Name in keyof typeof ADVICE]: Unsupported<(typeof ADVICE)[Name]> } & {
  readonly [Chain in keyof typeof CHAINS]: Record<keyof typeof ADVICE | 'equal', Unsupported<(typeof CHAINS)[Chain]>>;
};

/** @param finish Stops the check from also being reported as having no matcher. */
export function addExpectHints<T extends object>(prototype: T, finish: (check: T) => unknown): void {
  for (const [name, advice] of Object.entries({ ...ADVICE, ...CHAINS }))
    Object.defineProperty(prototype, name, {
      get(this: T): never {
        finish(this);
        const error = TestError.custom(`check() has no .${name}; ${advice}`);
        throw error.with({ isMisuse: true });
      },
    });
}
