import { HAS_POSIX_SHELL, withSlashes } from '../../../src/platform/system.js';
import { escapeRegExp } from '../../../src/values/show.js';
import { idFilterOf } from '../../config/filter.js';
import { type FileRef, type OutcomeData, type TestRef, titleOf } from '../../events/report.js';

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

export function commandFor(files: readonly string[], flags: readonly string[] = []): string {
  return ['npx', 'decotest', ...flags.map(withSlashes), ...files.map(fileWord)].map(quoted).join(' ');
}

/** A file that is in several projects is rerun only in the one where it failed. */
export function flagsFor({ label, project }: FileRef, flags: readonly string[] = []): readonly string[] {
  return label && project ? [...flags, '--project', project] : flags;
}
