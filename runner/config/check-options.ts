import { describeThrown, showBriefly } from '../../src/values/show.js';
import { didYouMean } from '../../src/values/suggest.js';
import { checkCoverageSettings } from './coverage.js';
import { parseFilter } from './filter.js';
import { listOf, OPTIONS, type RunOptions } from './options.js';
import { UsageError } from './usage-error.js';

/** Validates options and drops the undefined ones. `label` returns an option's name as the user wrote it, for errors. */
export function checkRunOptions(given: object, label: (key: string) => string, isConfig = false): RunOptions {
  const known = Object.entries(OPTIONS).flatMap(([key, spec]) => (isConfig && spec.notInConfig ? [] : key));
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [key, value] of entries) {
    if (!known.includes(key))
      throw new UsageError(
        `${label(key)} is unknown${didYouMean(key, known) || `; the known ones are ${known.join(', ')}`}`,
      );
    const { expected, isValid, form } = OPTIONS[key as keyof RunOptions];
    if (!isValid(value))
      throw new UsageError(
        `${label(key)} must be ${expected}, but is ${showBriefly(form === 'list' ? [value].flat().find((item) => !isValid(item)) : value)}`,
      );
  }
  const options: RunOptions = Object.fromEntries(entries);
  try {
    for (const filter of listOf(options.filter)) parseFilter(filter);
  } catch (thrown) {
    throw new UsageError(
      `${label('filter')} is not a valid /regex/ (${describeThrown(thrown)}); escape its special characters, or leave out the slashes`,
    );
  }
  if (typeof options.coverage === 'object') checkCoverageSettings(options.coverage, label('coverage'));
  if (options.quiet && options.verbose)
    throw new UsageError(`${label('quiet')} and ${label('verbose')} contradict each other; keep one`);
  return options;
}
