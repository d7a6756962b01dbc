// Describes where two strings differ, in words and as a line diff with the changed characters marked.
import { lazyModule } from '../platform/lazy.js';
import { spellOut } from '../values/invisible.js';
import { showBriefly } from '../values/show.js';

const differ = lazyModule<typeof import('diff')>('diff');

const CONTEXT_LINES = 3;
const MAX_LINES = 60;
const MAX_LINE_LENGTH = 200;
const MAX_LINES_COMPARED = 2000;
/** How many characters of a long line are shown before its first change. */
const LEAD = 40;
const MAX_WORD_LENGTH = 25;
/** Strings shorter than this get no diff, since the change is obvious. */
const MIN_MARKED = 16;
const MAX_LOOK_ALIKES = 2;

/** Returns the lengths of the common prefix and the common suffix. */
export function commonEnds(a: string, b: string): [head: number, tail: number] {
  const most = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < most && a[head] === b[head]) head++;
  // Do not split a surrogate pair.
  if (/[\ud800-\udbff]/.test(a[head - 1] ?? '')) head--;
  while (tail < most - head && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return [head, /[\udc00-\udfff]/.test(a[a.length - tail] ?? '') ? tail - 1 : tail];
}

/** Returns the line and column of the first difference, and each string's word at that position. */
export function placeInText(expected: string, actual: string): { place: string; expected: string; actual: string } {
  const [head] = commonEnds(expected, actual);
  const before = expected.slice(0, head).split('\n');
  const line = before.at(-1) as string;
  const from = head - (/\S*$/.exec(line.slice(-MAX_WORD_LENGTH))?.[0].length ?? 0);
  const wordsOf = (text: string): string => {
    const rest = /^(\n|[^\S\n]*\S*)/.exec(text.slice(head, head + MAX_WORD_LENGTH))?.[0] ?? '';
    const isEnd = head >= text.length;
    return isEnd && from === head
      ? 'the end'
      : showBriefly(text.slice(from, head) + rest) + (isEnd ? ' and the end' : '');
  };
  const hasLines = expected.includes('\n') || actual.includes('\n');
  const place = `${hasLines ? `line ${before.length}, ` : ''}column ${[...line].length + 1}`;
  return { place, expected: wordsOf(expected), actual: wordsOf(actual) };
}

/** Names the differing characters of two strings by code point, if they are few and may look alike. */
export function lookAlikesIn(expected: string, actual: string): string | undefined {
  const [head, tail] = commonEnds(expected, actual);
  const parts = [expected, actual].map((text) => [...text.slice(head, text.length - tail)]);
  const joined = parts.flat().join('');
  if (parts.some(({ length }) => length > MAX_LOOK_ALIKES) || !/[^\0-\x7f]/.test(joined)) return undefined;
  const codeOf = (one: string): string => `U+${one.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  const [wanted, found] = parts.map((characters) => characters.map(codeOf).join(' ') || 'nothing');
  return `the characters that differ: expected ${wanted}, got ${found}`;
}

/** Returns undefined for short one-line strings, which need no diff. */
export function diffStrings(expected: string, actual: string): string | undefined {
  const isShort = Math.max(expected.length, actual.length) < MIN_MARKED && !(expected + actual).includes('\n');
  return isShort ? undefined : diffLines(expected, actual, true);
}

/** Makes control characters and trailing spaces visible, so that lines which differ only in those look different. */
function printable(line: string): string {
  const visible = spellOut(line).replace(/[^\P{Cc}\t]/gu, (control) => JSON.stringify(control).slice(1, -1));
  return visible.replace(/ +$/, (spaces) => '·'.repeat(spaces.length));
}

function clipped(line: string, from = 0, maxLength = MAX_LINE_LENGTH): string {
  return `${from > 0 ? '…' : ''}${line.slice(from, from + maxLength)}${line.length > from + maxLength ? '…' : ''}`;
}

/** Renders a line and its changed version, clipped around the change, with `^` under the differing characters. */
function markedPair(old: string, changed: string, marks: boolean): string[] {
  const [head, tail] = commonEnds(old, changed);
  const isLong = Math.max(old.length, changed.length) > MAX_LINE_LENGTH / (marks ? 2 : 1);
  const from = isLong ? Math.max(0, head - LEAD) : 0;
  const maxLength = isLong ? 2.5 * LEAD : MAX_LINE_LENGTH;
  const markOf = (line: string): string[] => {
    const width = [...line.slice(head, Math.min(line.length - tail, from + maxLength))].length;
    const padding = clipped(line.slice(0, head), from).replace(/[^\t]/gu, ' ');
    return marks && width > 0 && head + tail > 0 ? [`? ${padding}${'^'.repeat(width)}`] : [];
  };
  const [below, above] = [markOf(changed), markOf(old)];
  return [
    `- ${clipped(old, from, maxLength)}`,
    ...(above[0] === below[0] ? [] : above),
    `+ ${clipped(changed, from, maxLength)}`,
    ...below,
  ];
}

/** @param marks Marks the characters that differ in each line that has been changed. */
export function diffLines(expected: string, actual: string, marks = false): string | undefined {
  if (expected === actual) return undefined;
  const [left, right] = [expected.split('\n'), actual.split('\n')];
  let common = 0;
  while (common < left.length && left[common] === right[common]) common++;
  const from = Math.max(0, common - CONTEXT_LINES);
  // Skip the common suffix. Otherwise a change among repeated lines shows as an addition here and a removal at the end.
  let ending = 0;
  while (ending < Math.min(left.length, right.length) - common && left.at(-1 - ending) === right.at(-1 - ending))
    ending++;
  const window = (lines: string[]): string[] =>
    lines.slice(from, Math.min(lines.length - ending, from + MAX_LINES_COMPARED));
  const changes = differ().diffArrays(window(left), window(right), { maxEditLength: 400 }) ?? [
    { value: left.slice(from, common), added: false, removed: false },
    { value: left.slice(common, common + MAX_LINES / 3), added: false, removed: true },
    { value: right.slice(common, common + MAX_LINES), added: true, removed: false },
  ];
  if (ending > 0 && Math.max(left.length, right.length) - ending <= from + MAX_LINES_COMPARED)
    changes.push({ value: left.slice(-ending), added: false, removed: false, count: ending });

  const lines: string[] = from > 0 ? ['  …'] : [];
  for (let index = 0; index < changes.length; index++) {
    const { value, added, removed } = changes[index] as (typeof changes)[number];
    const next = changes[index + 1];
    if (removed && next?.added && next.value.length === value.length && (marks || value.length === 1)) {
      for (const [row, line] of value.entries())
        lines.push(...markedPair(printable(line), printable(next.value[row] as string), marks));
      index++;
      continue;
    }
    const marked = value.map((line) => `${added ? '+' : removed ? '-' : ' '} ${clipped(printable(line))}`);
    const after = index === changes.length - 1 ? 0 : CONTEXT_LINES;
    if (added || removed || marked.length <= CONTEXT_LINES + after + 1) lines.push(...marked);
    else lines.push(...marked.slice(0, CONTEXT_LINES), '  …', ...marked.slice(marked.length - after));
  }
  const cut = lines.length > MAX_LINES ? ['  … the rest is left out'] : [];
  return ['- expected', '+ actual', '', ...lines.slice(0, MAX_LINES), ...cut].join('\n');
}
