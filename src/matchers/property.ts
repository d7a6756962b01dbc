import type { RunDetails } from 'fast-check';
import { currentExtent } from '../context/extent.js';
import { lazyModule, resolvePeer } from '../context/lazy.js';
import { checkOptions, type Rule } from '../context/option-rules.js';
import { randomSeed } from '../context/seed.js';
import { shared } from '../context/shared.js';
import { safeGet } from '../context/values.js';
import { cloneData } from '../fixtures/clone.js';
import { infoEntry } from '../result/error-data.js';
import type { TestResult } from '../result/result.js';
import { plural, show, showBriefly } from '../result/show.js';
import { ErrorKind, TestError } from '../result/test-error.js';
import type { Origin } from '../source/origin.js';
import { tryAside } from './async-checks.js';
import { isEqual } from './equality.js';
import { asyncResult } from './perform.js';

type FastCheck = typeof import('fast-check');

/** An arbitrary of fast-check. Described by its shape, because that package has two sets of types. */
export interface Arbitrary<T> {
  generate(...args: never[]): { readonly value: T };
}

export interface PropertyOptions {
  /** How many inputs to try; 100 unless given. */
  runs?: number;
  /** Takes the place of the run's seed. */
  seed?: number;
}

type Arbitraries<Values> = { [Index in keyof Values]: Arbitrary<Values[Index]> };
type Claim<Values extends unknown[]> = (...values: Values) => unknown;

const RULES: Record<keyof PropertyOptions, Rule> = {
  runs: ['a whole number of 1 or more', (value) => Number.isInteger(value) && (value as number) > 0],
  seed: ['a whole number', Number.isInteger],
};

function fastCheck(): FastCheck {
  const path = resolvePeer('fast-check', shared.root);
  if (path) return lazyModule<FastCheck>(path)();
  throw TestError.custom('property() needs fast-check; install it with `npm install --save-dev fast-check`');
}

/** Tries `claim` on generated inputs, and shrinks one that it fails on. The claim passes or fails as a test does. */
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
  const given = checkOptions<PropertyOptions>('property', options, RULES);
  const library = fastCheck();
  return asyncResult((origin) => search(library, args.slice(0, split), claim as Claim<unknown[]>, given, origin));
}

async function search(
  fc: FastCheck,
  arbitraries: unknown[],
  claim: Claim<unknown[]>,
  options: PropertyOptions,
  origin: Origin,
): Promise<TestError | undefined> {
  const { test } = currentExtent();
  const seed = options.seed ?? test?.seed ?? randomSeed();
  const inputs = fc.tuple(...(arbitraries as Parameters<FastCheck['tuple']>));
  let changesInput = false;
  const run = (onCopies: boolean): Promise<RunDetails<[unknown[]]>> => {
    const tryOne = async (values: unknown[]): Promise<void> => {
      const copy = cloneData(values) as unknown[];
      const [given, input] = onCopies ? [copy, values] : [values, copy];
      const { error } = await tryAside(
        () => claim(...given),
        0,
        (value) => value === false,
      );
      if (!error) return;
      changesInput ||= !isEqual(values, copy);
      throw fc.PreconditionFailure.isFailure(error.cause) ? error.cause : { error, input };
    };
    return fc.check(fc.asyncProperty(inputs, tryOne), { seed, ...(options.runs && { numRuns: options.runs }) });
  };
  const first = await run(false);
  // Changing the input spoils its shrinking. Copies are not given from the start, because they lose a constant's identity.
  const second = first.failed && changesInput ? await run(true) : undefined;
  const details = second?.failed ? second : first;
  if (!details.failed) return undefined;

  const isRunsSeed = options.seed === undefined && test?.seed !== undefined;
  const replay = [infoEntry('seed', seed), infoEntry('replay', isRunsSeed ? `--seed ${seed}` : `{ seed: ${seed} }`)];
  if (details.counterexample === null) {
    const message = details.interrupted
      ? 'fast-check was interrupted'
      : `fc.pre() refused ${plural(details.numSkips, 'input')}, too many to go on`;
    return new TestError(ErrorKind.Property, message, { origin, info: replay });
  }
  const { error, input } = details.errorInstance as { error: TestError; input: unknown[] };
  const shrunk = input.length === 1 ? input[0] : input;
  const effort = `after ${plural(details.numRuns, 'try', 'tries')} and ${plural(details.numShrinks, 'shrink')}`;
  return new TestError(ErrorKind.Property, `${showBriefly(shrunk)} fails, ${effort}`, {
    origin,
    cause: error,
    // The info has the whole of the cause.
    shown: {},
    info: [infoEntry('input', shrunk, show(shrunk)), infoEntry('failure', error, String(error)), ...replay],
  });
}
