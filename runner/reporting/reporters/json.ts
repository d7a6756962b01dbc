import type { Reporter, ReporterContext } from '../../events/reporter.js';

export function jsonReporter({ write }: ReporterContext): Reporter {
  return {
    onEvent(event) {
      if (event.type === 'runEnd') write(`${JSON.stringify(event.report)}\n`);
    },
  };
}
