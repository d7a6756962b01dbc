import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { isFile, statOf } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { listOf, type ResolvedOptions } from '../../config/options.js';
import { parseShard } from '../../config/shard.js';
import type { ReportData } from '../../events/report.js';
import type { FilePart } from '../../protocol/messages.js';
import { discover } from './discovery.js';
import { resolveInRoot } from './patterns.js';
import { splitFiles } from './shard.js';
import type { TestSet } from './test-set.js';

/** The files and tests that a run has selected. */
export interface Selection {
  files: string[];
  /** The files of which only some tests are wanted. */
  readonly parts: Map<string, FilePart>;
  /** What was asked for and could not be found. */
  readonly problems: string[];
  readonly warnings: string[];
  /** Descriptions of the filters that exclude tests, for messages. */
  readonly narrowing: string[];
  /** Whether the run includes every test file that discovery found. */
  isEverything: boolean;
  whyNoFile?: string;
  shard?: ReportData['shard'];
}

/** Returns the ids that a run requests from a file, or 'all'. With a filter no id is certain, so it returns none. */
export type RequestedTests = (file: string) => readonly string[] | 'all';

export function requestedTestsOf({ filter, tag }: ResolvedOptions, { parts }: Selection): RequestedTests {
  const isFiltered = listOf(filter).length + listOf(tag).length > 0;
  return (file) => {
    const part = parts.get(file);
    return isFiltered || part?.lines ? [] : (part?.ids ?? 'all');
  };
}

/** The files that the paths name, and the lines of those that are named only as `file:line`. */
export function findFiles({
  root,
  files: given,
  exclude,
  testFilesIn,
}: ResolvedOptions): Pick<Selection, 'files' | 'problems' | 'parts'> {
  const parts = new Map<string, { lines: number[] }>();
  const whole: string[] = [];
  for (const pattern of listOf(given)) {
    const [, path, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(pattern) ?? [];
    if (path === undefined || statOf(resolve(root, pattern)) || !isFile(resolve(root, path))) whole.push(pattern);
    else {
      const file = relativePath(resolveInRoot(root, path), root);
      parts.set(file, { lines: [...(parts.get(file)?.lines ?? []), Number(line)] });
    }
  }
  const { files, problems } =
    whole.length > 0 || parts.size === 0
      ? discover(root, whole, listOf(exclude), { testFilesIn })
      : { files: [], problems: [] };
  for (const file of files) parts.delete(file);
  return { files: [...files, ...parts.keys()].sort(), problems, parts };
}

/** The data from earlier runs that affects the selection. */
export interface Stored {
  readonly failed: TestSet;
  /** The report that `--durations` names. */
  readonly earlier?: ReportData;
}

/** @param only Narrows the run further, for a rerun. */
export async function selectFiles(options: ResolvedOptions, stored: Stored, only?: TestSet): Promise<Selection> {
  const { root, changed } = options;
  const narrowing = [
    ...listOf(options.filter).map((text) => `the filter \`${text}\``),
    ...listOf(options.tag).map((text) => `the tag \`${text}\``),
  ];
  const isEverything = narrowing.length === 0 && !listOf(options.files).some((path) => isFile(resolve(root, path)));
  const selection: Selection = { ...findFiles(options), warnings: [], narrowing, isEverything };
  const keep = (files: string[], whyNone: string): void => {
    if (files.length === 0 && selection.files.length > 0) selection.whyNoFile = whyNone;
    selection.files = files;
    selection.isEverything = false;
  };
  const keepTests = (tests: TestSet, words: string): void => {
    keep(
      selection.files.filter((file) => tests.has(file)),
      `none of the files has ${words}`,
    );
    for (const [file, ids] of tests)
      if (ids !== 'all') selection.parts.set(file, { ...selection.parts.get(file), ids: [...ids] });
    narrowing.push(words);
  };

  // Shard first, because the later steps may differ between machines.
  const shard = parseShard(options.shard);
  if (shard) {
    const durations = new Map(stored.earlier?.files?.map(({ file, durationMs }) => [file, durationMs]));
    const shards = splitFiles(selection.files, shard.count, durations);
    selection.shard = { ...shard, split: createHash('sha1').update(JSON.stringify(shards)).digest('hex').slice(0, 12) };
    keep(shards[shard.index - 1] ?? [], `there are fewer files than shards, and shard ${options.shard} has none`);
  }
  if (changed) {
    const reference = changed === true ? 'HEAD' : changed;
    const [{ changedSince }, { affectedFiles }] = await Promise.all([
      import('./git-changes.js'),
      import('./affected.js'),
    ]);
    keep(
      affectedFiles(selection.files, changedSince(reference, root), options),
      `no test file imports what has changed since ${reference}`,
    );
  }
  if (options.lastFailed) {
    if (selection.files.some((file) => stored.failed.has(file)))
      keepTests(stored.failed, 'the tests that failed last time');
    else selection.warnings.push('--last-failed: none of these tests failed last time, so all of them ran');
  }
  if (only) keepTests(only, 'the tests to rerun');
  if (selection.parts.size > 0) selection.isEverything = false;
  return selection;
}
