import { escapeRegExp } from '../../src/values/show.js';
import { type OutcomeData, type TestRef, titleOf } from '../events/report.js';

function quoted(word: string): string {
  if (/^[\w@+=:,./-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word.replaceAll('"', '""')}"` : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** A filter that matches this test of its file and no other. */
function exactFilter(test: TestRef): string {
  const escaped = escapeRegExp(titleOf(test)).replace(
    /[\p{Cc}\u2028\u2029]/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `/^${escaped}$/`;
}

/** The command that runs this test alone. */
export function rerunCommand(test: OutcomeData, flags: readonly string[] = []): string | undefined {
  if (test.file === undefined) return undefined;
  const replay = test.errors
    .flatMap(({ info }) => info)
    .find(({ name, value }) => name === 'replay' && /^--seed -?\d+$/.test(value));
  return `${commandFor([test.file], flags)} -t ${quoted(exactFilter(test))}${replay ? ` ${replay.value}` : ''}`;
}

export function commandFor(files: readonly string[], flags: readonly string[] = []): string {
  return ['npx', 'decotest', ...flags, ...files.map((file) => (file.startsWith('-') ? `./${file}` : file))]
    .map(quoted)
    .join(' ');
}
