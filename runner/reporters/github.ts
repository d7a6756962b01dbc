import { resolve } from 'node:path';
import { relativePath } from '../../src/source/location.js';
import type { OutcomeData } from '../engine/report.js';
import type { Reporter, ReporterContext } from './reporter.js';
import { rowsOf } from './rows.js';
import { printable } from './text.js';

function escaped(text: string, special: RegExp): string {
  return printable(text).replace(special, encodeURIComponent);
}

function annotations({ id, file, errors, retriedErrors = [], flaky }: OutcomeData, root: string): string[] {
  return (flaky ? retriedErrors : errors).map(({ location, rendered }) => {
    const source = location?.file ?? file;
    const properties = {
      file: source && relativePath(resolve(root, source), process.env.GITHUB_WORKSPACE || root),
      line: location?.line,
      col: location?.column,
      title: flaky ? `flaky: ${id}` : id,
    };
    const listed = Object.entries(properties).flatMap(([key, value]) =>
      value === undefined ? [] : `${key}=${escaped(String(value), /[%\n:,]/g)}`,
    );
    return `::${flaky ? 'warning' : 'error'} ${listed.join(',')}::${escaped(rendered, /[%\n]/g)}\n`;
  });
}

/** Workflow commands, which GitHub Actions shows as annotations on the lines that failed. */
export function githubReporter({ write, root }: ReporterContext): Reporter {
  return {
    onEvent(event) {
      if (event.type === 'runEnd')
        write(
          rowsOf(event.report)
            .flatMap((test) => annotations(test, root))
            .join(''),
        );
    },
  };
}
