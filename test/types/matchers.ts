// Compiled, never run: each line must type-check, apart from those that are marked.
import * as d from 'decotest';

const { check, eq } = d;
declare const user: {
  name: string;
  age: number;
  tags: string[];
  address: { city: string; zip: number };
  boss?: string;
};
declare const status: 'on' | 'off';
declare const result: d.TestResult<number>;

check(1).satisfies(eq(2));
check(user.boss).satisfies(eq('ada'));
check(user.boss).satisfies(d.some(d.startsWith('a')));
check(user.boss).satisfies(d.none());
check(user.tags).satisfies(eq([]));
check(user.tags).satisfies(d.allOf(d.haveLen(1), d.contains('a'), d.every(d.isNotEmpty())));
check(user.tags).satisfies(d.containsAll(['a', d.endsWith('b')]));
check(new Set([1])).satisfies(d.containsInOrder([1, 2]));
check(user.age).satisfies(d.anyOf(d.lt(1), d.between(2, 3), d.not(eq(4))));
check(user.age).satisfies(d.predicate('even', (n) => n % 2 === 0));
check(user.age > 1).satisfies(d.isTrue());
check(user.name).satisfies(d.haveLen(3));
check(user as unknown).satisfies(eq(1));
check(user as unknown).satisfies(d.matchesShape({ anything: 1 }));
check(user).satisfies(d.matchesShape({ name: 'ada', age: d.gt(1), address: { zip: d.gt(0) } }));
check([user]).satisfies(d.contains(d.matchesShape({ name: 'ada' })));
check(status).satisfies(eq('on'));
check(result).satisfies(d.ok(d.gt(0)));
check(result).satisfies(d.err(d.matchesShape({ kind: d.ErrorKind.Setup })));
check(() => 1).satisfies(d.throws(d.matchesShape({ message: 'x' })));
check(Promise.resolve(1)).resolvesTo(eq(1));
check(Promise.resolve(1)).rejectsWith(d.instanceOf(RangeError));
check(6).satisfies(d.defineMatcher('divisible by', (n: number, by: number) => n % by === 0)(3));

// @ts-expect-error
check(1).satisfies(eq('a'));
// @ts-expect-error
check(1).violates(d.not(eq('a')));
// @ts-expect-error
check('a').satisfies(d.gt(1));
// @ts-expect-error
check(1).satisfies(d.containsStr('a'));
// @ts-expect-error
check(1).satisfies(d.haveLen(1));
// @ts-expect-error
check(user.tags).satisfies(d.contains(1));
// @ts-expect-error
check(status).satisfies(eq('dim'));
// @ts-expect-error
check(user).satisfies(d.matchesShape({ age: 'old' }));
// @ts-expect-error
check(user).satisfies(d.matchesShape({ nmae: 'ada' }));
// @ts-expect-error
check(Promise.resolve(1)).resolvesTo(eq('a'));
// @ts-expect-error
check(result).satisfies(d.ok(eq('a')));

export const narrowed: number | string = result.ok ? result.value : result.error.message;
export const chained: d.TestResult<string> = result.andThen((n) => (n > 0 ? d.Ok(String(n)) : d.Err('negative')));
export const failed: d.TestResult = d.Err('no');
export const later: Promise<d.TestResult<number>> = d.attempt(async () => 1);

@d.suite
@d.skip('later')
@d.only
@d.shouldFail
export class Marked {
  @d.fixture({ info: (value: { secret: string }) => value.secret.length, clone: false })
  static login(): { secret: string } {
    return { secret: '' };
  }

  @d.test({ timeout: 1 })
  @d.skip
  @d.skipIf(false, 'never')
  @d.shouldFail(RangeError)
  first(_testInfo: d.TestInfo): void {}

  @d.test
  @d.only()
  @d.shouldFail
  second(): void {}

  @d.test()
  @d.shouldFail(d.matchesShape({ kind: d.ErrorKind.Assertion }))
  third(): void {}
}

export async function nested(calls: [{ name: string; admin: boolean }][], user: { name: string; tags: string[] }) {
  check(calls).violates(d.contains([d.matchesShape({ admin: true })]));
  check(user).satisfies(eq({ name: d.startsWith('a'), tags: [d.startsWith('b'), 'c'] }));
  check([user]).satisfies(d.containsAll([{ name: d.startsWith('a'), tags: ['b'] }]));
  // @ts-expect-error
  check(user).satisfies(eq({ name: d.gt(1), tags: ['b'] }));
  const tag: string = (await d.until(async () => user.tags.find(Boolean))).orThrow();
  return tag;
}
