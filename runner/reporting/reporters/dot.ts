import type { Reporter, ReporterContext } from '../../events/reporter.js';
import { paletteFor } from './colour.js';
import { renderEnding } from './ending.js';
import { SlowTests } from './slow-tests.js';

const MARKS_PER_LINE = 80;

export async function dotReporter(context: ReporterContext): Promise<Reporter> {
  const palette = await paletteFor(context.colour);
  const marks = {
    passed: palette.green('.'),
    failed: palette.red('F'),
    errored: palette.red('E'),
    skipped: palette.yellow('s'),
  };
  let column = 0;
  const slowTests = new SlowTests((line) => {
    context.write(`${column > 0 ? '\n' : ''}${palette.yellow(line)}\n`);
    column = 0;
  });
  return {
    onEvent(event) {
      if (context.verbosity !== 'quiet') slowTests.onEvent(event);
      if (event.type === 'runEnd')
        context.write((column > 0 ? '\n' : '') + renderEnding(event.report, context, palette));
      if (event.type !== 'testEnd' || context.verbosity === 'quiet') return;
      column = (column + 1) % MARKS_PER_LINE;
      context.write(
        (event.outcome.flaky ? palette.yellow('~') : marks[event.outcome.status]) + (column === 0 ? '\n' : ''),
      );
    },
  };
}
