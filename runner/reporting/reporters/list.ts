import { NO_COLOURS } from '../../../src/errors/render.js';
import { groupByFile, labelOf } from '../../events/report.js';
import type { Reporter, ReporterContext } from '../../events/reporter.js';
import { FailureView } from './failures.js';
import { oneLine } from './text.js';

/** The reporter for `--list`: one id per line. Only `--incremental -v` adds to that, with why each file would run. */
export function listReporter(context: ReporterContext): Reporter {
  const reasons = new Map<string | undefined, string>();
  return {
    onEvent(event) {
      if (event.type === 'fileStart' && event.reason && context.verbosity === 'verbose')
        reasons.set(labelOf(event), event.reason);
      if (event.type !== 'runEnd') return;
      const tests = groupByFile(event.report.tests);
      const lines = [...new Set([...tests.keys(), ...reasons.keys()])].flatMap((label) => [
        ...(reasons.has(label) ? [`# ${label}: ${reasons.get(label)}`] : []),
        ...(tests.get(label) ?? []).map(({ id }) => id),
      ]);
      context.write(lines.map((line) => `${oneLine(line)}\n`).join(''));
      process.stderr.write(new FailureView({ ...context, colour: false }, NO_COLOURS).render(event.report));
    },
  };
}
