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

const PACKAGE = /.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/;
const MAX_VALUE_WIDTH = 100;
const TIMEOUT_HINT = 'if it is only slow, give it a longer `timeout`; --timeout MS sets the default';

/** Folds consecutive frames in node_modules into one line. Keeps the first frame, where the error was thrown. */
function foldedFrames(frames: readonly string[], verbose: boolean): string[] {
  const lines: string[] = [];
  let run: string[] = [];
  const endRun = (): void => {
    const names = new Set(run.map((frame) => PACKAGE.exec(frame)?.[1]));
    lines.push(
      ...(run.length > 1 ? [`… ${run.length} frames in ${[...names].join(', ')}`] : run.map((frame) => `at ${frame}`)),
    );
    run = [];
  };
  for (const [index, frame] of frames.entries()) {
    if (!verbose && index > 0 && PACKAGE.test(frame)) run.push(frame);
    else {
      endRun();
      lines.push(`at ${frame}`);
    }
  }
  endRun();
  return lines;
}

export function headlineOf({ kind, reason }: Pick<ErrorData, 'kind' | 'reason'>): string {
  return reason === 'load' ? 'could not load' : HEADLINES[kind];
}

/** Chooses between showing the values and showing their diff, and drops what the headline already says. */
function comparisonOf({ expected, actual, diff, message }: Omit<ErrorData, 'rendered'>): Partial<ErrorData> {
  const rest = diff?.endsWith(message) ? diff.slice(0, -message.length).trimEnd() || undefined : diff;
  if (!rest?.startsWith('- expected')) return { expected, actual, diff: rest };
  const areShort = [expected, actual].every((text = '') => !text.includes('\n') && text.length <= MAX_VALUE_WIDTH);
  const isOfTexts = /^\? /m.test(rest) || /^['"`]/.test(expected ?? '');
  return areShort && !isOfTexts && rest !== diff ? { expected, actual } : { diff: rest };
}

/** Renders an error as text. All error output goes through here. */
export function renderError(
  error: Omit<ErrorData, 'rendered'>,
  { verbose = false, palette = NO_COLOURS }: { verbose?: boolean; palette?: Palette } = {},
): string {
  const [summary, ...rest] = error.message.split('\n');
  const lines = [...rest, ...error.context.map((context) => `while ${context}`)];
  const labelled = (name: string, value: string | undefined, paint: Paint = plain): string[] => {
    if (value === undefined) return [];
    const label = palette.dim(`${name}:`);
    return [
      value.includes('\n') || name === 'fixtures'
        ? `${label}\n${indent(paint(value), '  ')}`
        : `${label} ${paint(value)}`,
    ];
  };
  const field = (name: string, value: string | undefined, paint?: Paint): unknown =>
    lines.push(...labelled(name, value, paint));
  const fieldsOf = ({ fields = {} }: Pick<ErrorData, 'fields'>): string[] =>
    Object.entries(fields).flatMap(([name, value]) => labelled(name, value));

  const place = error.location && formatLocation(error.location);
  if (!error.info.some(({ name, verbose }) => name === 'expression' && verbose)) field('expression', error.expression);
  const hasOperands = !verbose && error.info.some(({ name }) => name === 'evaluated');
  const { expected, actual, diff } = verbose ? error : hasOperands ? ({} as Partial<ErrorData>) : comparisonOf(error);
  field('expected', expected, palette.green);
  field('actual', actual, palette.red);
  field('diff', diff, (text) => paintDiff(text, palette));
  lines.push(...fieldsOf(error));
  for (const { name, value, verbose: hidden } of error.info) {
    const repeated = (name === 'location' && value === place) || (name === 'message' && value === error.message);
    const isCompared = (name === 'actual' || name === 'expected') && value === error[name];
    if (!isCompared && (verbose || (!hidden && !repeated))) field(name, value);
  }
  const callers = error.frames.length > 1 || !place ? error.frames : [];
  if (place && !callers.some((frame) => frame.includes(place))) lines.push(palette.dim(`at ${place}`));
  lines.push(...foldedFrames(callers, verbose).map((line) => palette.dim(line)));
  if (!error.causes) field('caused by', error.cause);
  for (const cause of error.causes ?? []) {
    const details = [...fieldsOf(cause), ...foldedFrames(cause.frames, verbose).map((line) => palette.dim(line))];
    lines.push(...labelled('caused by', cause.message), ...details.map((line) => indent(line, '  ')));
  }
  if (error.reason === 'time-limit') field('fix', TIMEOUT_HINT);

  const headline = palette.bold(palette.red(headlineOf(error))) + (summary ? `: ${summary}` : '');
  return [headline, ...lines.map((line) => indent(line, '  '))].join('\n');
}

function paintDiff(diff: string, palette: Palette): string {
  return diff.replace(/^[-+?] .*/gm, (line) =>
    (line[0] === '-' ? palette.green : line[0] === '+' ? palette.red : palette.bold)(line),
  );
}
