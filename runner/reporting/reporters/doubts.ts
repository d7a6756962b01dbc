import type { Doubt } from '../../../src/context/doubt.js';
import { indent, type Palette } from '../../../src/errors/render.js';
import { formatLocation } from '../../../src/source/location.js';
import type { ReportedDoubt } from '../../events/report.js';
import { oneLine } from './text.js';

const MAX_TESTS_LISTED = 3;

/** One doubt as plain text, for the formats that attach it to its test. */
export function doubtText({ code, message, fix, location }: Doubt): string {
  return [`${code}: ${message}`, ...(location ? [`at ${formatLocation(location)}`] : []), `fix: ${fix}`].join('\n');
}

/** Renders each doubt once, with the tests that it affects. */
export function renderDoubts(doubts: readonly ReportedDoubt[], palette: Palette): string {
  return doubts
    .map((doubt) => {
      const { tests, file } = doubt;
      const [headline, ...details] = doubtText(doubt).split('\n');
      const more = tests.length > MAX_TESTS_LISTED ? [`and in ${tests.length - MAX_TESTS_LISTED} more`] : [];
      const where = (tests.length > 0 || !file ? tests.slice(0, MAX_TESTS_LISTED) : [file]).map(
        (id) => `in ${oneLine(id)}`,
      );
      return `\n${palette.bold(palette.yellow('DOUBT'))} ${headline}\n${indent([...where, ...more, ...details].join('\n'), '  ')}\n`;
    })
    .join('');
}
