import { types } from 'node:util';
import { limitArguments } from '../arguments/extra.js';
import { showBriefly } from '../values/show.js';
import { condition, type Domain, doubted, type Matcher, requireArgument } from './matcher.js';
import { EMPTY_STRING, patternVacuity } from './vacuity.js';

export const STRINGS: Domain = { name: 'a string', includes: (value) => typeof value === 'string' };

/**
 * Matches a string that contains the substring.
 * @example
 * check('not found').satisfies(containsStr('found'));
 */
export function containsStr(part: string): Matcher<string> {
  limitArguments('containsStr()', arguments, 1);
  requireArgument(typeof part === 'string', 'containsStr()', 'a string', part);
  return doubted(
    part === '' && EMPTY_STRING,
    condition(
      () => `a string containing ${showBriefly(part)}`,
      (text) => text.includes(part),
      STRINGS,
    ),
  );
}

/**
 * Matches a string that starts with the prefix.
 * @example
 * check('/users/1').satisfies(startsWith('/users'));
 */
export function startsWith(prefix: string): Matcher<string> {
  limitArguments('startsWith()', arguments, 1);
  requireArgument(typeof prefix === 'string', 'startsWith()', 'a string', prefix);
  return doubted(
    prefix === '' && EMPTY_STRING,
    condition(
      () => `a string starting with ${showBriefly(prefix)}`,
      (text) => text.startsWith(prefix),
      STRINGS,
    ),
  );
}

/**
 * Matches a string that ends with the suffix.
 * @example
 * check('notes.md').satisfies(endsWith('.md'));
 */
export function endsWith(suffix: string): Matcher<string> {
  limitArguments('endsWith()', arguments, 1);
  requireArgument(typeof suffix === 'string', 'endsWith()', 'a string', suffix);
  return doubted(
    suffix === '' && EMPTY_STRING,
    condition(
      () => `a string ending with ${showBriefly(suffix)}`,
      (text) => text.endsWith(suffix),
      STRINGS,
    ),
  );
}

/**
 * Matches a string in which the pattern is found.
 * @example
 * check('v12').satisfies(matchesRegex(/^v\d+$/));
 */
export function matchesRegex(pattern: RegExp | string): Matcher<string> {
  limitArguments('matchesRegex()', arguments, 1);
  requireArgument(
    typeof pattern === 'string' || types.isRegExp(pattern),
    'matchesRegex()',
    'a regular expression',
    pattern,
  );
  const regex = new RegExp(pattern);
  // Unlike `test`, `search` does not carry `lastIndex` over from one use of a /g pattern to the next.
  return doubted(
    patternVacuity(regex),
    condition(
      () => `a string matching ${regex}`,
      (text) => text.search(regex) >= 0,
      STRINGS,
    ),
  );
}
