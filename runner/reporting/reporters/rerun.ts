import { HAS_POSIX_SHELL, withSlashes } from '../../../src/platform/system.js';
import { escapeRegExp } from '../../../src/values/show.js';
import { idFilterOf } from '../../config/filter.js';
import { type FileRef, type OutcomeData, type ReportData, type TestRef, titleOf } from '../../events/report.js';

/** With more files than this, a command names none, and so runs all in the order of the seed. */
const MAX_FILES = 20;
const PLAIN_WORD = /^[\w@+=:,./-]+$/;
/** Characters that are unsafe in double quotes in PowerShell, cmd or Git Bash. PowerShell may also drop the quotes. */
const NOT_PORTABLE = /[^\p{L}\p{N}_+./ -]/gu;

function quoted(word: string): string {
  if (HAS_POSIX_SHELL) return PLAIN_WORD.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
  return /^\w[\w:./-]*$|^--?[\w-]+$|^\.\/[\w./-]+$/.test(word) ? word : `"${word}"`;
}

/** Without a POSIX shell, characters that cannot be quoted safely become `?` wildcards. */
function fileWord(file: string): string {
  const path = file.startsWith('-') ? `./${file}` : file;
  return HAS_POSIX_SHELL ? path : path.replace(NOT_PORTABLE, (character) => '?'.repeat(character.length));
}

/** A filter that matches this test of its file and no other. */
function exactFilter(test: TestRef): string {
  if (!HAS_POSIX_SHELL) return idFilterOf(titleOf(test));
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
  return `${commandFor([test.file], flagsFor(test, flags))} -t ${quoted(exactFilter(test))}${replay ? ` ${replay.value}` : ''}`;
}

/**
 * In a shuffled run, the order is a likely cause. So this command runs the files that the test's worker had run up to it,
 * in that order. Returns undefined for another run.
 */
export function replayCommand(
  test: OutcomeData,
  { tests, rerunFlags = [], shuffled, seed }: ReportData,
): string | undefined {
  if (!shuffled || test.file === undefined) return undefined;
  const startOf = ({ timing }: OutcomeData): number => timing?.startedAt ?? Number.POSITIVE_INFINITY;
  const earlier = tests
    .filter((other) => other.worker === test.worker && other.project === test.project && startOf(other) < startOf(test))
    .sort((a, b) => startOf(a) - startOf(b));
  const files = [...new Set([...earlier, test].flatMap(({ file }) => file ?? []))];
  const order = ['--shuffle', '--seed', String(seed), ...(files.length > 1 ? ['--keep-order'] : [])];
  return commandFor(files.length > MAX_FILES ? [] : files, [...flagsFor(test, rerunFlags), ...order]);
}

/** The command that runs these tests, and only loads the other files, in this order. */
export function sequenceCommand(files: readonly string[], tests: readonly TestRef[], flags: readonly string[]): string {
  const filters = [...new Set(tests.map((test) => ` -t ${quoted(exactFilter(test))}`))];
  return commandFor(files, files.length > 1 ? [...flags, '--keep-order'] : flags) + filters.join('');
}

export function commandFor(files: readonly string[], flags: readonly string[] = []): string {
  return ['npx', 'decotest', ...flags.map(withSlashes), ...files.map(fileWord)].map(quoted).join(' ');
}

/** A file that is in several projects is rerun only in the one where it failed. */
export function flagsFor({ label, project }: FileRef, flags: readonly string[] = []): readonly string[] {
  return label && project ? [...flags, '--project', project] : flags;
}
