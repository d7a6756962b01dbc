import { basename, dirname, join } from 'node:path';
import { ErrorKind, TestError } from '../errors/test-error.js';
import { isFile } from '../platform/files.js';
import { relativePath } from '../source/location.js';
import { readSource } from '../source/syntax.js';

const VERSION = 1;
const HEADER = /^# decotest snapshots, version (\d+)\s*$/;
const HEADING = /^== ("(?:[^"\\]|\\.)*") (\d+|"(?:[^"\\]|\\.)*")\s*$/;

const SNAPSHOT_FOLDER = '__snapshots__';

/** A snapshot's number within its test, or its name as JSON. */
export type SnapshotKey = string;

/** Snapshot texts by test title, then by key. */
export type Snapshots = Map<string, Map<SnapshotKey, string>>;

/** Tests run by `runModule` or a fold get a separate file, because the CLI cannot tell which of them exist. */
export function snapshotPathOf(source: string, isCliTest = true): string {
  return join(dirname(source), SNAPSHOT_FOLDER, `${basename(source)}${isCliTest ? '' : '.module'}.snap`);
}

export function setSnapshot(snapshots: Snapshots, title: string, key: SnapshotKey, text: string): void {
  snapshots.set(title, (snapshots.get(title) ?? new Map()).set(key, text));
}

/** Sorts the entries, so that the file does not depend on the order in which tests ran. */
export function formatSnapshots(snapshots: Snapshots): string {
  const padded = (key: string): string => key.replace(/^\d+$/, (digits) => digits.padStart(9));
  const sorted = <T>(map: Map<string, T>): [string, T][] =>
    [...map].sort(([a], [b]) => (padded(a) < padded(b) ? -1 : 1));
  const entries = sorted(snapshots).flatMap(([title, texts]) =>
    sorted(texts).map(
      ([key, text]) =>
        `\n== ${JSON.stringify(title)} ${key}\n${text
          .split('\n')
          .map((line) => (line ? `| ${line}\n` : '|\n'))
          .join('')}`,
    ),
  );
  return `# decotest snapshots, version ${VERSION}\n${entries.join('')}`;
}

/** Throws a SyntaxError if any part of the content is invalid. */
function parseSnapshots(content: string): Snapshots {
  const snapshots: Snapshots = new Map();
  if (content.trim() === '') return snapshots;
  const [header = '', ...lines] = content.split(/\r\n|\n|\r/).map((line) => line.replace(/(?<![ \t])[ \t]+$/, ''));
  const version = HEADER.exec(header)?.[1];
  if (version === undefined)
    throw new SyntaxError(
      /^\/\/ (Jest|Vitest) /.test(header)
        ? `it is ${header.split(' ')[1]}'s; write this test in a file of its own, or use matchesInlineSnapshot()`
        : 'it is not a snapshot file of decotest; delete it or move it away, and it is written anew',
    );
  if (Number(version) !== VERSION)
    throw new SyntaxError(`it has version ${version}, and this decotest reads version ${VERSION}; upgrade decotest`);

  let entry: { title: string; key: string; text?: string } | undefined;
  for (const [index, line] of lines.entries()) {
    const [, title, key] = HEADING.exec(line) ?? [];
    if (title !== undefined && key !== undefined && !snapshots.get(JSON.parse(title))?.has(key))
      entry = { title: JSON.parse(title), key };
    else if (entry && /^\|( |$)/.test(line))
      entry.text = entry.text === undefined ? line.slice(2) : `${entry.text}\n${line.slice(2)}`;
    else if (line.trim() !== '') {
      throw new SyntaxError(
        `line ${index + 2} is ${title ? 'a repeated heading' : 'neither a heading nor a line of a snapshot'} (a merge conflict?); correct it, or delete the file`,
      );
    }
    if (entry) setSnapshot(snapshots, entry.title, entry.key, entry.text ?? '');
  }
  return snapshots;
}

export function readSnapshots(path: string): Snapshots {
  try {
    return parseSnapshots(isFile(path) ? readSource(path) : '');
  } catch (thrown) {
    throw new TestError(ErrorKind.Custom, `cannot read ${relativePath(path)}: ${(thrown as Error).message}`, {
      unlocated: true,
    });
  }
}

/** Tells decotest's snapshot files from Jest's and Vitest's, which have the same names. */
export function isOwnSnapshotFile(content: string): boolean {
  return HEADER.test(content.replace(/^\ufeff/, '').split(/[\r\n]/, 1)[0] ?? '');
}
