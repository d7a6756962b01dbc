import type { Reporter, ReporterContext } from './reporter.js';

export function jsonReporter({ write }: ReporterContext): Reporter {
  return {
    onEvent(event) {
      if (event.type === 'runEnd') write(`${JSON.stringify(event.report)}\n`);
    },
  };
}
