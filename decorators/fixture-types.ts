// The types of a destructured parameter.
import type { Clock } from '../src/fixtures/built-ins/clock.js';
import type { Mock } from '../src/fixtures/built-ins/mock.js';
import type { TestInfo } from '../src/fixtures/definition.js';

/** The built-in fixtures. These types must not depend on the user's `lib`. */
export interface BuiltInFixtures {
  /** The path of an empty folder, which is removed after the test. */
  tmpDir: string;
  /** The path of an empty file, which is removed after the test. */
  tmpFile: string;
  /** `process.env`, which is restored after the test. */
  env: Record<string, string | undefined>;
  /** Fake timers and a fake `Date`, which advance only when the test advances them. */
  clock: Clock;
  /** Spies, stubs and module mocks, which are undone after the test. */
  mock: Mock;
  /** Aborts when the test times out or is interrupted. */
  signal: typeof globalThis extends { AbortSignal: { prototype: infer Signal } } ? Signal : unknown;
  /** The test's name, file and attempt number, and `skip()`. */
  testInfo: TestInfo;
}

/**
 * The types of the fixtures in the config's `fixtures` setting. Augment this interface to declare them.
 * @example
 * declare module 'decotest' { interface SharedFixtures { port: number } }
 */
// biome-ignore lint/suspicious/noEmptyInterface: a project augments it
export interface SharedFixtures {}

type Unwrapped<T> = 0 extends 1 & T
  ? T
  : T extends { readonly ok: boolean; orThrow(): unknown }
    ? T extends { readonly value: infer Value }
      ? Value
      : never
    : T;

type Yielded<T> = 0 extends 1 & T
  ? T
  : T extends { next(...args: never): infer Step; return(value: never): unknown; throw(error: never): unknown }
    ? Awaited<Step> extends infer Result
      ? Result extends { done?: false; value: infer Value }
        ? Awaited<Value>
        : never
      : never
    : T;

/** The value that a fixture method provides: what it returns or yields, awaited and unwrapped from `Ok`. */
export type Provided<Method> = Method extends (...args: never) => infer Returned
  ? Unwrapped<Yielded<Awaited<Returned>>>
  : never;

/**
 * Types a destructured parameter with the fixtures of a class, or of several (`Fixtures<A & B>`), plus the built-in and
 * shared ones.
 * @example
 * `class AccountTests { @fixture limit() { return 30; }`
 * `@test stores({ limit, tmpDir }: Fixtures<AccountTests>) {} }`
 */
export type Fixtures<T = unknown> = { [Name in keyof T]: Provided<T[Name]> } & Omit<SharedFixtures, keyof T> &
  Omit<BuiltInFixtures, keyof T | keyof SharedFixtures>;
