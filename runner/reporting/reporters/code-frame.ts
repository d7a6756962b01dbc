import { resolve } from 'node:path';
import type { Palette } from '../../../src/errors/render.js';
import type { Location } from '../../../src/source/location.js';
import { LINE_BREAK, readSource } from '../../../src/source/syntax.js';

const LINES_AROUND = 2;
const MAX_WIDTH = 160;

/** The source around a location, with a mark under its column; undefined if the file cannot be read. */
export function codeFrame({ file, line, column }: Location, root: string, palette: Palette): string | undefined {
  let lines: string[];
  try {
    lines = readSource(resolve(root, file)).split(LINE_BREAK);
  } catch {
    return undefined;
  }
  if (line > lines.length) return undefined;
  const first = Math.max(1, line - LINES_AROUND);
  const shown = lines.slice(first - 1, line + LINES_AROUND);
  while (first + shown.length - 1 > line && !shown.at(-1)?.trim()) shown.pop();
  const width = String(first + shown.length - 1).length;
  const from = column > MAX_WIDTH - 20 ? column - MAX_WIDTH / 2 : 0;
  return shown
    .flatMap((text, index) => {
      const number = first + index;
      const part = text.slice(from, from + MAX_WIDTH) + (text.length > from + MAX_WIDTH ? '…' : '');
      const gutter = `${String(number).padStart(width)} |`;
      if (number !== line) return palette.dim(`  ${gutter} ${part}`.trimEnd());
      const padding = part.slice(0, column - 1 - from).replace(/[^\t]/gu, ' ');
      return [
        `${palette.red('>')} ${palette.dim(gutter)} ${part}`,
        `  ${' '.repeat(width)} ${palette.dim('|')} ${padding}${palette.red('^')}`,
      ];
    })
    .join('\n');
}
