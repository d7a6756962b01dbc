// Renders a test's breadcrumbs and attachments as text.
import { indent } from '../../../src/errors/render.js';
import type { OutcomeData } from '../../events/report.js';
import { oneLine } from './text.js';

export function traceText({ trace = [] }: OutcomeData): string {
  const times = trace.map(({ atMs }) => `${Math.round(atMs)} ms`);
  const width = Math.max(0, ...times.map(({ length }) => length));
  return trace
    .map(
      ({ text, values }, index) => `${times[index]?.padStart(width)}  ${oneLine(values ? `${text} ${values}` : text)}`,
    )
    .join('\n');
}

export function attachmentsText({ attachments = [] }: OutcomeData): string {
  return attachments.map(({ name, path }) => `${oneLine(name)}: ${oneLine(path)}`).join('\n');
}

/** Returns a section for each of the two that the test has. */
export function evidenceOf(test: OutcomeData, paint = (label: string): string => label): string[] {
  return Object.entries({ trace: traceText(test), attachments: attachmentsText(test) }).flatMap(([label, text]) =>
    text ? `${paint(`${label}:`)}\n${indent(text, '  ')}` : [],
  );
}
