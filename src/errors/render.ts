import { formatLocation } from '../source/location.js';
import type { ErrorData } from './error-data.js';
import { HEADLINES } from './error-kind.js';

type Paint = (text: string) => string;

export interface Palette {
  red: Paint;
  green: Paint;
  yellow: Paint;
  cyan: Paint;
  dim: Paint;
  bold: Paint;
}

const plain: Paint = (text) => text;
export const NO_COLOURS: Palette = { red: plain, green: plain, yellow: plain, cyan: plain, dim: plain, bold: plain };

export function indent(text: string, by: string): string {
  return text.replace(/^(?=.)/gm, by);
}

/** The one place where an error becomes text. */
export function renderError(
  error: Omit<ErrorData, 'rendered'>,
  { verbose = false, palette = NO_COLOURS }: { verbose?: boolean; palette?: Palette } = {},
): string {
  const [summary, ...rest] = error.message.split('\n');
  const lines = [...rest, ...error.context.map((context) => `while ${context}`)];
  const field = (name: string, value: string | undefined, paint: Paint = plain): void => {
    if (value === undefined) return;
    const label = palette.dim(`${name}:`);
    const block = value.includes('\n') || name === 'fixtures';
    lines.push(block ? `${label}\n${indent(paint(value), '  ')}` : `${label} ${paint(value)}`);
  };

  const place = error.location && formatLocation(error.location);
  if (!error.info.some(({ name, verbose }) => name === 'expression' && verbose)) field('expression', error.expression);
  // A diff of values that take several lines says all that the values would.
  const diffSuffices = error.diff?.startsWith('- expected') && `${error.expected}${error.actual}`.includes('\n');
  if (!diffSuffices || verbose) {
    field('expected', error.expected, palette.green);
    field('actual', error.actual, palette.red);
  }
  field('diff', error.diff, (diff) => paintDiff(diff, palette));
  for (const { name, value, verbose: hidden } of error.info) {
    const repeated = (name === 'location' && value === place) || (name === 'message' && value === error.message);
    const isCompared = (name === 'actual' || name === 'expected') && value === error[name];
    if (!isCompared && (verbose || (!hidden && !repeated))) field(name, value);
  }
  field('caused by', error.cause);
  const callers = error.frames.length > 1 || !place ? error.frames : [];
  if (place && !callers.some((frame) => frame.includes(place))) lines.push(palette.dim(`at ${place}`));
  for (const frame of callers) lines.push(palette.dim(`at ${frame}`));

  const headline = palette.bold(palette.red(HEADLINES[error.kind])) + (summary ? `: ${summary}` : '');
  return [headline, ...lines.map((line) => indent(line, '  '))].join('\n');
}

function paintDiff(diff: string, palette: Palette): string {
  return diff.replace(/^[-+].*/gm, (line) => (line[0] === '-' ? palette.green(line) : palette.red(line)));
}
