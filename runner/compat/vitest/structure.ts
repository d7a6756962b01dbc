// Vitest's `describe`, `test` and hooks.
import { TestError } from '../../../src/errors/test-error.js';
import { numberOf, objectOf, type Raw, stringsOf } from '../config/reading.js';
import {
  type Callback,
  Case,
  chainable,
  type Declarations,
  DeclaredHook,
  type Flags,
  Group,
  type HookKind,
  modeOf,
  titleOf,
} from '../shared/declarations.js';
import { FixtureSet } from './fixtures.js';
import type { Library } from './library.js';
import type { Tags } from './tags.js';

export class ViCase extends Case {
  fixtures: FixtureSet | undefined;
  /** The function as it was written, and which of its parameters is the context. */
  written: [fn: Callback, index: number] | undefined;
  meta: Raw = {};
  /** The `retry` option, which may have a `delay` and a `condition`. */
  retry: unknown;
}

export class ViGroup extends Group {
  /** The suite's function, which Vitest calls only after the enclosing suite's function has returned. */
  factory: Callback | undefined;
  /** The default options of the suite's tests. */
  options: Raw = {};
}

export class ViHook extends DeclaredHook {
  fixtures: FixtureSet | undefined;
  /** Whether this is an `around` hook, which receives a function that runs the test or the suite. */
  isAround = false;
}

export interface Declaring {
  readonly library: Library;
  readonly provided: Raw;
  readonly isConcurrent: boolean;
  /** Returns the declarations of the file that is loading. */
  open(): Declarations;
  defaultLimit(key: 'testTimeout' | 'hookTimeout'): number;
  readonly tags: Tags;
}

type Define = (name: unknown, options: Raw, fn?: Callback, written?: ViCase['written']) => void;

const HOOKS: Record<string, HookKind> = {
  beforeAll: 'beforeAll',
  afterAll: 'afterAll',
  beforeEach: 'beforeEach',
  afterEach: 'afterEach',
  aroundAll: 'beforeAll',
  aroundEach: 'beforeEach',
};
const FLAGS = ['only', 'skip', 'todo', 'concurrent', 'sequential'];

/** The options may come before the function or after it, and a number is a time limit. */
function parse(args: unknown[]): { options: Raw; fn: Callback | undefined } {
  const given = args.find((arg) => arg !== undefined && typeof arg !== 'function');
  return {
    options: typeof given === 'number' ? { timeout: given } : objectOf(given),
    fn: args.find((arg) => typeof arg === 'function') as Callback,
  };
}

export function vitestStructure(declaring: Declaring): Raw {
  const { library, provided, open, defaultLimit } = declaring;

  /** Each row's title, and the arguments that Vitest would call its function with. */
  const rowsOf = (kind: 'each' | 'for', table: unknown[], name: unknown): [string, unknown[]][] => {
    const rows: [string, unknown[]][] = [];
    const collector = library.collectorOf((title, ...rest) => rows.push([title, parse(rest).fn?.() as unknown[]]));
    const tabled = collector[kind];
    if (!tabled) throw TestError.custom(`this version of Vitest has no .${kind}()`);
    tabled.apply(collector, table)(name, (...args) => args);
    return rows;
  };

  const withTables = (
    define: Define,
    names: readonly string[],
    extras: (self: () => object) => object = () => ({}),
  ): object =>
    chainable(names, (flags: Flags) => {
      const declare = (name: unknown, ...args: unknown[]): void => {
        const { options, fn } = parse(args);
        define(name, { ...flags, ...options }, fn, fn && [fn, 0]);
      };
      const tabled =
        (kind: 'each' | 'for') =>
        (...table: unknown[]) =>
        (name: unknown, ...args: unknown[]): void => {
          const { options, fn } = parse(args);
          for (const [title, row] of rowsOf(kind, table, name)) {
            const call = kind === 'each' ? () => fn?.(...row) : (context: unknown) => fn?.(row[0], context);
            define(title, { ...flags, ...options }, fn && call, fn && kind === 'for' ? [fn, 1] : undefined);
          }
        };
      const skipIf = (condition: unknown): unknown => (condition ? Reflect.get(declare, 'skip') : declare);
      return Object.assign(
        declare,
        { each: tabled('each'), for: tabled('for'), skipIf, runIf: (condition: unknown) => skipIf(!condition) },
        extras(() => declare),
      );
    });

  const optionsIn = (parent: Group, own: Raw): Raw => {
    const { only, skip, todo, ...outer } = parent instanceof ViGroup ? parent.options : ({} as Raw);
    const [tags, meta] = [
      [...stringsOf(outer.tags), ...stringsOf(own.tags)],
      { ...objectOf(outer.meta), ...objectOf(own.meta) },
    ];
    return {
      ...outer,
      ...Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)),
      tags,
      meta,
      concurrent: own.sequential ? false : (own.concurrent ?? (own.sequential === false || outer.concurrent)),
    };
  };

  const describe = withTables(
    (name, own, factory) => {
      const file = open();
      const parent = file.open('describe');
      const mode = modeOf({ todo: !factory, ...own });
      const options = optionsIn(parent, own);
      Object.assign(file.add(new ViGroup(titleOf(name), parent, mode)), {
        factory,
        options,
        isConcurrent: Boolean(options.concurrent ?? declaring.isConcurrent),
      });
    },
    [...FLAGS, 'shuffle'],
  );

  const hooksWith = (fixtures: FixtureSet | undefined): Raw =>
    Object.fromEntries(
      Object.entries(HOOKS).map(([name, kind]) => [
        name,
        (fn: Callback, limitMs = defaultLimit('hookTimeout')): void => {
          const hook = Object.assign(new ViHook(name, fn, limitMs), { fixtures, isAround: name !== kind });
          // Vitest takes no notice of one that comes while the tests run, as when a test imports Testing Library.
          open().current?.hooks[kind].push(hook);
        },
      ]),
    );

  const testWith = (fixtures: FixtureSet | undefined): object => {
    const define: Define = (name, own, fn, written) => {
      const file = open();
      const parent = file.open('test');
      const options = declaring.tags.applyTo(optionsIn(parent, own));
      const { timeout, retry, repeats, fails, tags, meta } = options;
      Object.assign(file.add(new ViCase(titleOf(name), parent, modeOf({ todo: !fn, ...options }))), {
        retry,
        fn,
        written,
        fixtures,
        fails: Boolean(fails),
        isConcurrent: Boolean(options.concurrent ?? declaring.isConcurrent),
        limitMs: timeout ?? defaultLimit('testTimeout'),
        retries: numberOf(objectOf(retry).count ?? retry),
        repeats: numberOf(repeats),
        tags,
        meta,
      });
    };
    const hooks = hooksWith(fixtures);
    return withTables(define, [...FLAGS, 'fails'], (self) => {
      const override = (...args: unknown[]): object => {
        fixtures?.override(open().open('test.override'), args, provided);
        return self();
      };
      const extend = (...args: unknown[]): object => testWith((fixtures ?? new FixtureSet()).extended(args, provided));
      return { ...hooks, describe, suite: describe, extend, override, scoped: override };
    });
  };

  const test = testWith(undefined);
  return { ...hooksWith(undefined), describe, suite: describe, test, it: test };
}

/** Calls the functions of the suites, each after the one around it. */
export async function declareSuites(file: Declarations, group: Group, test: unknown): Promise<void> {
  for (const child of group.children) {
    if (!(child instanceof ViGroup)) continue;
    file.current = child;
    await child.factory?.call(undefined, test);
    await declareSuites(file, child, test);
  }
}
