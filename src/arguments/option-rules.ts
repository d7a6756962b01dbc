import { TestError } from '../errors/test-error.js';
import { MAX_LIMIT_MS } from '../platform/real-time.js';
import { isPlainObject } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';
import { didYouMean } from '../values/suggest.js';

export type Rule = readonly [wanted: string, holds: (value: unknown) => boolean];

export const listOf =
  (type: string) =>
  (value: unknown): boolean =>
    Array.isArray(value) && value.every((item) => typeof item === type);
export const NAME: Rule = ['a text that is not empty', (value) => typeof value === 'string' && value !== ''];
export const NAMES: Rule = ["an array of names, such as ['db']", listOf('string')];
export const SWITCH: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const LIMIT: Rule = [
  'a number of milliseconds, or 0 for no limit',
  (value) => typeof value === 'number' && value >= 0 && (value <= MAX_LIMIT_MS || value === Number.POSITIVE_INFINITY),
];
export const COUNT: Rule = [
  'a whole number of 0 or more',
  (value) => Number.isInteger(value) && (value as number) >= 0,
];
export const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];

export function checkOptions<Options>(apiName: string, given: unknown, rules: Record<keyof Options, Rule>): Options {
  if (given === undefined) return {} as Options;
  const known = Object.keys(rules);
  if (!isPlainObject(given)) {
    const example = typeof given === 'string' && 'name' in rules ? `name: ${showBriefly(given)}` : `${known[0]}: …`;
    throw TestError.custom(
      `${apiName} takes an object of options, but got ${showBriefly(given)}; write ${apiName}({ ${example} })`,
    );
  }
  for (const [key, value] of Object.entries(given)) {
    if (!known.includes(key)) {
      throw TestError.custom(
        `${apiName} has no option \`${key}\`${didYouMean(key, known) || `; its options are ${known.join(', ')}`}`,
      );
    }
    const [wanted, holds] = rules[key as keyof Options];
    if (value !== undefined && !holds(value)) {
      throw TestError.custom(`the option \`${key}\` of ${apiName} must be ${wanted}, but is ${showBriefly(value)}`);
    }
  }
  return given as Options;
}
