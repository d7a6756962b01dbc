// The fixtures of `test.extend`.
import { TestError } from '../../../src/errors/test-error.js';
import { settingUp, tearingDown } from '../../../src/fixtures/definition.js';
import { destructuredKeys } from '../../../src/source/destructured.js';
import { captureCallers, locateCaller } from '../../../src/source/stack.js';
import type { Hook } from '../../../src/suites/hooks.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import { objectOf, type Raw } from '../config/reading.js';
import { misuse } from '../shared/calls.js';
import type { Callback, Group } from '../shared/declarations.js';

export interface Fixture {
  readonly name: string;
  /** A function is called with the context and `use`. */
  readonly value: unknown;
  readonly needs: readonly string[];
  readonly isAuto: boolean;
  /** Whether the fixture lasts until the file ends. */
  readonly isShared: boolean;
  /** The fixture that this one overrides, and may request under the same name. */
  readonly base: Fixture | undefined;
  readonly locate: Hook['locate'];
}

export type FixtureMap = ReadonlyMap<string, Fixture>;

function isOptions(value: unknown): value is Raw {
  return isPlainObject(value) && ['auto', 'injected', 'scope'].some((key) => key in value);
}

/** Converts `extend('name', options, fn)`, where `fn` returns the value, to the form that calls `use`. */
function fromBuilder(
  name: string,
  [second, third]: unknown[],
): [name: string, value: unknown, options: Raw, written: unknown] {
  const hasOptions = third !== undefined || isOptions(second);
  const given = hasOptions ? (third ?? {}) : second;
  const use = async (context: unknown, give: Callback): Promise<void> => {
    let cleanUp: Callback | undefined;
    const onCleanup = (given: Callback): void => {
      cleanUp = given;
    };
    await give(await (given as Callback)(context, { onCleanup }));
    await cleanUp?.();
  };
  return [name, typeof given === 'function' ? use : given, hasOptions ? objectOf(second) : {}, given];
}

/** The fixtures of one `test` function, with the overrides that `test.override` sets for each suite. */
export class FixtureSet {
  private readonly overrides = new WeakMap<Group, FixtureMap>();

  constructor(private readonly own: FixtureMap = new Map()) {}

  in(group: Group | undefined): FixtureMap {
    return group ? (this.overrides.get(group) ?? this.in(group.parent)) : this.own;
  }

  extended(args: unknown[], provided: Raw): FixtureSet {
    return new FixtureSet(withFixtures(this.own, args, provided));
  }

  override(group: Group, args: unknown[], provided: Raw): void {
    this.overrides.set(group, withFixtures(this.in(group), args, provided));
  }
}

function withFixtures(known: FixtureMap, [first, ...rest]: unknown[], provided: Raw): FixtureMap {
  const callers = captureCallers();
  const entries =
    typeof first === 'string'
      ? [fromBuilder(first, rest)]
      : Object.entries(objectOf(first)).map(([name, given]): ReturnType<typeof fromBuilder> => {
          const [value, options] = Array.isArray(given) && isOptions(given[1]) ? given : [given, {}];
          return [name, value, options, value];
        });
  const all = new Map(known);
  for (const [name, given, { auto, scope, injected }, written] of entries) {
    const base = known.get(name);
    const value = injected ? (provided[name] ?? given) : given;
    all.set(name, {
      name,
      value,
      base,
      needs: typeof value === 'function' ? (destructuredKeys(written as object, 0) ?? []) : [],
      isAuto: Boolean(auto ?? base?.isAuto),
      isShared: scope === undefined ? (base?.isShared ?? false) : scope !== 'test',
      locate: () => locateCaller(callers),
    });
  }
  return all;
}

/** The fixtures that one test, or one file, has built. */
export class FixtureScope {
  /** Oldest first. */
  readonly teardowns: Hook[] = [];
  private readonly values = new Map<Fixture, Promise<{ value: unknown }>>();
  private readonly given = new WeakMap<object, Set<Fixture>>();

  /** @param fileScope Set only for a test's scope. */
  constructor(private readonly fileScope?: FixtureScope) {}

  /** Yields the steps that add the named fixtures, and the automatic ones, to `context`. */
  *stepsFor(names: readonly string[], all: FixtureMap, context: Raw, limitMs: number): Generator<Hook> {
    const wanted = [...all.values()].filter(
      ({ name, isAuto, isShared }) => names.includes(name) || (isAuto && (isShared || this.fileScope)),
    );
    for (const fixture of wanted) yield* this.stepsOf(fixture, all, context, limitMs, []);
  }

  private *stepsOf(
    fixture: Fixture,
    all: FixtureMap,
    context: Raw,
    limitMs: number,
    path: readonly Fixture[],
  ): Generator<Hook> {
    const { name, needs, base, locate } = fixture;
    const step = (run: () => unknown): Hook => ({ description: settingUp(name), fixture: name, limitMs, locate, run });
    const given = this.given.get(context) ?? new Set();
    this.given.set(context, given);
    if (given.has(fixture)) return;
    if (path.includes(fixture)) {
      const circle = [...path, fixture].map(({ name }) => name).join(' → ');
      yield step(() => Promise.reject(misuse(`these fixtures need each other: ${circle}`)));
      return;
    }
    for (const need of needs) {
      const other = need === name ? base : all.get(need);
      if (other) yield* this.stepsOf(other, all, context, limitMs, [...path, fixture]);
    }
    given.add(fixture);
    yield step(async () => {
      if (!fixture.isShared && !this.fileScope)
        throw TestError.custom(
          `a suite-level hook cannot use a test-scoped fixture; give it { scope: 'file' }, or use beforeEach`,
        );
      const scope = (fixture.isShared && this.fileScope) || this;
      if (!scope.values.has(fixture)) scope.values.set(fixture, scope.build(fixture, context, limitMs));
      context[name] = (await scope.values.get(fixture))?.value;
    });
  }

  private build({ name, value, locate }: Fixture, context: Raw, limitMs: number): Promise<{ value: unknown }> {
    if (typeof value !== 'function') return Promise.resolve({ value });
    return new Promise((resolve, reject) => {
      const use = (given: unknown): Promise<void> =>
        new Promise((release) => {
          const run = (): Promise<unknown> => {
            release();
            return finished;
          };
          this.teardowns.push({ description: tearingDown(name), fixture: name, limitMs, locate, run });
          resolve({ value: given });
        });
      const finished: Promise<unknown> = (async () => value(context, use))();
      finished.then(() => reject(misuse('it ended without calling `use`')), reject);
    });
  }
}
