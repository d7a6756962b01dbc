import { didYouMean } from '../../src/result/suggest.js';
import { UsageError } from '../host/usage-error.js';
import type { ReporterFactory } from './reporter.js';

const BUILT_IN: Readonly<Record<string, () => Promise<ReporterFactory>>> = {
  pretty: async () => (await import('./pretty.js')).prettyReporter,
  json: async () => (await import('./json.js')).jsonReporter,
};

export const REPORTER_NAMES: readonly string[] = Object.keys(BUILT_IN);

export async function findReporter(name: string, _root: string): Promise<ReporterFactory> {
  if (Object.hasOwn(BUILT_IN, name)) return (BUILT_IN[name] as () => Promise<ReporterFactory>)();
  throw new UsageError(
    `there is no reporter \`${name}\`${didYouMean(name, REPORTER_NAMES) || `; use one of ${REPORTER_NAMES.join(', ')}`}`,
  );
}
