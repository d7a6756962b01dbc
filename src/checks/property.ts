import type { IAsyncProperty, RunDetails } from 'fast-check';
import { limitArguments } from '../arguments/extra.js';
import { checkOptions, type Rule } from '../arguments/option-rules.js';
import { currentContext, currentTest } from '../context/async-context.js';
import { type PendingDoubt, vacuousCheck } from '../context/doubt.js';
import { toTestError } from '../errors/from-thrown.js';
import { type InfoEntry, infoEntry } from '../errors/info.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import { asyncResult } from '../execution/execute.js';
import { verdictVacuity } from '../matchers/vacuity.js';
import { isEqual } from '../matchers/values.js';
import { recording } from '../platform/recording.js';
import { randomSeed } from '../platform/seed.js';
import type { TestResult } from '../result/result.js';
import type { Origin } from '../source/origin.js';
import { runSubstep } from '../steps/step.js';
import { cloneData } from '../values/clone.js';
import { isError, safeGet } from '../values/kinds.js';
import { plural, show, showBriefly } from '../values/show.js';
import { type FastCheck, fastCheckOf } from './fast-check.js';

/**
 * A fast-check arbitrary. It is typed structurally, because that package has two sets of types.
 * @example
 * const sizes: Arbitrary<number> = fc.nat();
 */
export interface Arbitrary<T> {
  generate(...args: never[]): { readonly value: T };
}

/**
 * Options for `property`.
 * @example
 * const options: PropertyOptions = { runs: 1000 };
 */
export interface PropertyOptions {
  /** How many inputs to try. Default: 100. */
  runs?: number;
  /** Overrides the run's seed. */
  seed?: number;
}

type Arbitraries<Values> = { [Index in keyof Values]: Arbitrary<Values[Index]> };
type Claim<Values extends unknown[]> = (...values: Values) => unknown;

const RULES: Record<keyof PropertyOptions, Rule> = {
  runs: ['a whole number of 1 or more', (value) => Number.isInteger(value) && (value as number) > 0],
  seed: ['a whole number', Number.isInteger],
};

/**
 * Runs `claim` on generated inputs, and shrinks the first input that fails. `claim` passes or fails like a test body.
 * @example
 * await property(fc.integer(), fc.integer(), (a, b) => check(a + b).satisfies(eq(b + a)));
 */
export function property<Values extends [unknown, ...unknown[]]>(
  ...args: [...arbitraries: Arbitraries<Values>, claim: Claim<Values>]
): Promise<TestResult>;
export function property<Values extends [unknown, ...unknown[]]>(
  ...args: [...arbitraries: Arbitraries<Values>, claim: Claim<Values>, options: PropertyOptions]
): Promise<TestResult>;
export function property(...args: unknown[]): Promise<TestResult> {
  const split = args.findIndex((arg) => typeof safeGet(arg, 'generate') !== 'function');
  const [claim, options] = args.slice(split);
  if (split < 1 || typeof claim !== 'function') {
    throw TestError.custom(
      `property() takes arbitraries and then a function, but got ${showBriefly(args)}; write property(fc.integer(), (n) => …)`,
    );
  }
  limitArguments('property()', args, split + 2);
  const given = checkOptions<PropertyOptions>('property', options, RULES);
  const library = fastCheckOf(args[0] as object);
  return asyncResult(async (origin) =>
    new InputSearch(await library(), args.slice(0, split), claim as Claim<unknown[]>, given, origin).findFailure(),
  );
}

interface Trial {
  readonly input: unknown[];
  readonly error?: TestError;
}

/** One search for an input that a claim fails on. */
class InputSearch {
  private readonly owner = currentContext().owner?.nearestOpen();
  private readonly runsSeed = currentTest()?.seed;
  private readonly seed: number;
  private changesInput = false;
  private running: Trial | undefined;
  private lastFailure: Trial | undefined;
  /** A check that is vacuous for some inputs, such as the empty string, is doubted only if it is so for all. */
  private vacuous: PendingDoubt | 'not always' | undefined;

  constructor(
    private readonly fc: FastCheck,
    private readonly arbitraries: unknown[],
    private readonly claim: Claim<unknown[]>,
    private readonly options: PropertyOptions,
    private readonly origin: Origin,
  ) {
    const given = options.seed ?? fc.readConfigureGlobal().seed;
    if (given === undefined) recording.listener?.seed();
    this.seed = given ?? this.runsSeed ?? randomSeed();
  }

  async findFailure(): Promise<TestError | undefined> {
    this.owner?.record({ outstanding: (cutShort) => (cutShort ? this.soFar() : undefined) });
    const first = await this.run(false);
    // A claim that mutates its input breaks shrinking, so run again on copies. The first run uses the originals,
    // because a copy of a constant loses its identity.
    const second = first.failed && this.changesInput ? await this.run(true) : undefined;
    const { failed, counterexample, interrupted, errorInstance, numRuns, numSkips, numShrinks } = second?.failed
      ? second
      : first;
    if (!failed && typeof this.vacuous === 'object') this.owner?.raiseDoubt(this.vacuous);
    if (!failed && numRuns > 0) return undefined;
    if (counterexample !== null) {
      // An `Error` here comes from fast-check itself, as when its own `timeout` expires.
      const failure = isError(errorInstance)
        ? { input: counterexample, error: toTestError(errorInstance) }
        : errorInstance;
      return this.errorOf(
        failure as Trial,
        `fails, after ${plural(numRuns, 'try', 'tries')} and ${plural(numShrinks, 'shrink')}`,
      );
    }
    const message = interrupted
      ? 'fast-check was interrupted'
      : !failed
        ? "no input was tried; check `numRuns` in fast-check's global settings"
        : `fc.pre() refused ${plural(numSkips, 'input')}, too many to go on`;
    const cause = this.owner?.abandonedFor && { cause: this.owner.abandonedFor };
    return new TestError(ErrorKind.Property, message, { origin: this.origin, info: this.replay(), ...cause });
  }

  private run(onCopies: boolean): Promise<RunDetails<unknown[]>> {
    const { fc, seed, options, claim } = this;
    const tryOne = async (...values: unknown[]): Promise<void> => {
      if (this.owner?.isOpen === false) throw new fc.PreconditionFailure(true);
      const copy = cloneData(values) as unknown[];
      const [given, input] = onCopies ? [copy, values] : [values, copy];
      this.running = { input };
      let vacuous: PendingDoubt | undefined;
      const takesDoubt = (doubt: PendingDoubt): boolean => {
        if (doubt.code === 'vacuous-check') vacuous = doubt;
        return vacuous === doubt;
      };
      const result = await runSubstep(
        { takesDoubt },
        0,
        () => claim(...given),
        ({ bare, value }) => bare === true && value === false,
      );
      const [error] = result.errors;
      this.running = undefined;
      if (!error) {
        const vacuity = result.bare && verdictVacuity(result.value, 'the function given to property()');
        if (vacuity) this.owner?.raiseDoubt(vacuousCheck(vacuity, this.origin));
        if (this.vacuous !== 'not always') this.vacuous = vacuous ?? 'not always';
        return;
      }
      if (fc.PreconditionFailure.isFailure(error.cause)) throw error.cause;
      this.changesInput ||= !isEqual(values, copy);
      this.lastFailure = { input, error };
      throw this.lastFailure;
    };
    const claimed: IAsyncProperty<unknown[]> = Reflect.apply(fc.asyncProperty, fc, [...this.arbitraries, tryOne]);
    return fc.check(claimed, { seed, ...(options.runs && { numRuns: options.runs }) });
  }

  /** The error to report if the test ends in the middle of the search. */
  private soFar(): TestError | undefined {
    if (!this.running) return undefined;
    return this.lastFailure
      ? this.errorOf(this.lastFailure, 'fails; the test ended before it was fully shrunk')
      : this.errorOf(this.running, 'was being tried when the test ended');
  }

  private errorOf({ input, error }: Trial, finding: string): TestError {
    const { fc, origin } = this;
    const value = input.length === 1 ? input[0] : input;
    // Only fast-check's own printer shows what its generated functions, schedulers and commands did.
    const own = input.some(fc.hasToStringMethod) ? fc.stringify(value) : undefined;
    const info = [
      infoEntry('input', value, own ?? show(value)),
      ...(error ? [infoEntry('failure', error, String(error))] : []),
      ...this.replay(),
    ];
    const message = `${own === undefined ? showBriefly(value) : 'the input'} ${finding}`;
    // Setting `shown` stops the cause from being printed twice: `info` already has it.
    return error
      ? new TestError(ErrorKind.Property, message, { origin, info, cause: error, shown: {} })
      : new TestError(ErrorKind.Timeout, message, { origin, info });
  }

  private replay(): InfoEntry[] {
    const { seed, options, runsSeed } = this;
    const isRunsSeed = options.seed === undefined && seed === runsSeed;
    return [infoEntry('seed', seed), infoEntry('replay', isRunsSeed ? `--seed ${seed}` : `{ seed: ${seed} }`)];
  }
}
