import { NO_COLOURS } from '../../../src/errors/render.js';
import type { Reporter, ReporterContext } from '../../events/reporter.js';
import { FailureView } from './failures.js';
import { oneLine } from './text.js';

/** The reporter for `--list`: one id per line, and nothing else on stdout. */
export function listReporter(context: ReporterContext): Reporter {
  return {
    onEvent(event) {
      if (event.type !== 'runEnd') return;
      context.write(event.report.tests.map(({ id }) => `${oneLine(id)}\n`).join(''));
      process.stderr.write(new FailureView({ ...context, colour: false }, NO_COLOURS).render(event.report));
    },
  };
}
