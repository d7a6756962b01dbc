import { resolve } from 'node:path';
import { realPathOf } from '../../../src/platform/files.js';
import { type Location, relativePath } from '../../../src/source/location.js';
import type { ReportData } from '../../events/report.js';
import type { Reporter, ReporterContext } from '../../events/reporter.js';
import { doubtText } from './doubts.js';
import { evidenceOf } from './evidence.js';
import { rowsOf } from './rows.js';
import { printable } from './text.js';

function escaped(text: string, special: RegExp): string {
  return printable(text).replace(special, encodeURIComponent);
}

interface Annotation {
  level: 'error' | 'warning';
  title: string;
  text: string;
  file?: string;
  location?: Location;
}

function annotationsOf(report: ReportData): Annotation[] {
  const ofErrors = rowsOf(report).flatMap((test) => {
    const { id, file, errors, retriedErrors = [], flaky } = test;
    return (flaky ? retriedErrors : errors).map(
      ({ location, rendered }, index): Annotation => ({
        level: flaky ? 'warning' : 'error',
        title: flaky ? `flaky: ${id}` : id,
        text: [rendered, ...(index === 0 ? evidenceOf(test) : [])].join('\n\n'),
        file,
        location,
      }),
    );
  });
  const ofDoubts = (report.doubts ?? []).map(
    (doubt): Annotation => ({
      ...doubt,
      level: 'warning',
      title: `doubt: ${doubt.tests[0] ?? doubt.code}`,
      text: doubtText(doubt),
    }),
  );
  return [...ofErrors, ...ofDoubts];
}

function command({ level, title, text, file, location }: Annotation, root: string): string {
  const source = location?.file ?? file;
  const properties = {
    file: source && relativePath(resolve(root, source), realPathOf(process.env.GITHUB_WORKSPACE || root)),
    line: location?.line,
    col: location?.column,
    title,
  };
  const listed = Object.entries(properties).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${escaped(String(value), /[%\n:,]/g)}`,
  );
  return `::${level} ${listed.join(',')}::${escaped(text, /[%\n]/g)}\n`;
}

/** Workflow commands, which GitHub Actions shows as annotations on the lines that failed. */
export function githubReporter({ write, root }: ReporterContext): Reporter {
  return {
    onEvent(event) {
      if (event.type === 'runEnd')
        write(
          annotationsOf(event.report)
            .map((annotation) => command(annotation, root))
            .join(''),
        );
    },
  };
}
