import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import type { Doubt } from '../../../src/context/doubt.js';
import { isFile, isWithin } from '../../../src/platform/files.js';
import { listOf, type RunOptions } from '../../config/options.js';
import type { ResolvedOptions, Unit } from '../../config/project.js';
import { parseShard } from '../../config/shard.js';
import type { ReportData } from '../../events/report.js';
import type { FilePart } from '../../protocol/messages.js';
import { findTests } from './find-tests.js';
import { unsettledIn } from './last-failed.js';
import { splitFiles } from './shard.js';
import type { History, Wanted } from './test-set.js';

/** The files and tests that a run has selected. */
export interface Selection {
  units: Unit[];
  /** By label: the units of which only some tests are wanted. */
  readonly parts: Map<string, FilePart>;
  /** What was asked for and could not be found. */
  readonly problems: string[];
  readonly warnings: string[];
  readonly doubts: Doubt[];
  /** Descriptions of the filters that exclude tests, for messages. */
  readonly narrowing: string[];
  /** Whether the run includes every test file that discovery found. */
  isEverything: boolean;
  whyNoFile?: string;
  shard?: ReportData['shard'];
}

/** Returns the ids that a run requests from a file, or 'all'. With a filter no id is certain, so it returns `FILTERED`. */
export type RequestedTests = (label: string) => readonly string[] | 'all';

export const FILTERED: readonly string[] = [];

export function requestedTestsOf({ overrides }: ResolvedOptions, { units, parts }: Selection): RequestedTests {
  const filtered = new Set(
    units.filter(({ project }) => filtersOf({ ...project, ...overrides }).length > 0).map(({ label }) => label),
  );
  return (label) => {
    const part = parts.get(label);
    return filtered.has(label) || part?.lines || part?.prefixes?.length ? FILTERED : (part?.ids ?? 'all');
  };
}

function filtersOf({ filter, tag }: Pick<RunOptions, 'filter' | 'tag'>): string[] {
  return [
    ...listOf(filter).map((text) => `the filter \`${text}\``),
    ...listOf(tag).map((text) => `the tag \`${text}\``),
  ];
}

function inGivenOrder(units: readonly Unit[], { root, paths = [] }: ResolvedOptions, only: Wanted | undefined): Unit[] {
  const labels = [...(only?.keys() ?? [])];
  const rankOf = ({ file, label }: Unit): number =>
    only
      ? labels.indexOf(label)
      : paths.findIndex((path) => isWithin(resolve(root, file), resolve(root, path.replace(/(:\d+)+$/, ''))));
  const ranks = new Map(units.map((unit) => [unit, rankOf(unit)]));
  return units.toSorted((a, b) => (ranks.get(a) as number) - (ranks.get(b) as number));
}

/** The data from earlier runs that affects the selection. */
export interface Stored {
  readonly failed: History;
  /** The report that `--durations` names. */
  readonly earlier?: ReportData;
}

/** @param only Narrows the run further, for a rerun. */
export async function selectFiles(options: ResolvedOptions, stored: Stored, only?: Wanted): Promise<Selection> {
  const { root, changed } = options;
  const narrowing = [
    ...new Set(options.projects.flatMap((project) => filtersOf({ ...project, ...options.overrides }))),
  ];
  const namesFile = listOf(options.files).some((path) => isFile(resolve(root, path)));
  const isEverything = narrowing.length === 0 && !namesFile && !options.project;
  const selection: Selection = { ...findTests(options), warnings: [], narrowing, isEverything };
  const keep = (isKept: (unit: Unit) => boolean, whyNone: string): void => {
    const units = selection.units.filter(isKept);
    if (units.length === 0 && selection.units.length > 0) selection.whyNoFile = whyNone;
    selection.units = units;
    selection.isEverything = false;
  };

  // Shard first, because the later steps may differ between machines.
  const shard = parseShard(options.shard);
  if (shard) {
    const durations = new Map(stored.earlier?.files?.map((entry) => [entry.label ?? entry.file, entry.durationMs]));
    const shards = splitFiles(
      selection.units.map(({ label }) => label),
      shard.count,
      durations,
    );
    const own = new Set(shards[shard.index - 1]);
    const filters = [
      ...narrowing,
      ...[...selection.parts].map(([label, { lines = [] }]) => `${label}:${lines.toSorted().join()}`),
      ...(changed ? [`--changed ${changed === true ? 'HEAD' : changed}`] : []),
      ...(options.lastFailed ? ['--last-failed'] : []),
    ];
    selection.shard = {
      ...shard,
      split: createHash('sha1').update(JSON.stringify(shards)).digest('hex').slice(0, 12),
      filters: filters.sort(),
      ...(await import('./shard-sources.js')).sourcesOf(selection.units, own, root),
    };
    keep(({ label }) => own.has(label), `there are fewer files than shards, and shard ${options.shard} has none`);
  }
  if (changed) {
    const reference = changed === true ? 'HEAD' : changed;
    const [{ changedSince }, { Dependencies }] = await Promise.all([
      import('./git-changes.js'),
      import('./affected.js'),
    ]);
    const affected = new Set(new Dependencies(selection.units).affectedBy(changedSince(reference, root)));
    keep((unit) => affected.has(unit), `no test file imports what has changed since ${reference}`);
  }
  if (options.lastFailed) {
    if (selection.units.some(({ label }) => stored.failed.tests.has(label))) {
      const words = 'the tests that failed last time';
      const unsettled = new Map(selection.units.map((unit) => [unit.label, unsettledIn(unit, stored.failed)]));
      keep(({ label }) => unsettled.get(label) !== undefined, `none of the files has ${words}`);
      for (const [label, part] of unsettled)
        if (typeof part === 'object') selection.parts.set(label, { ...selection.parts.get(label), ...part });
      narrowing.push(words);
    } else selection.warnings.push('--last-failed: none of these tests failed last time, so all of them ran');
  }
  if (only) {
    keep(({ label }) => only.has(label), 'none of the files has the tests to rerun');
    for (const [label, ids] of only)
      if (ids !== 'all')
        selection.parts.set(label, { ...selection.parts.get(label), ...('has' in ids ? { ids: [...ids] } : ids) });
    narrowing.push('the tests to rerun');
  }
  if (options.keepOrder) selection.units = inGivenOrder(selection.units, options, only);
  if (selection.parts.size > 0) selection.isEverything = false;
  return selection;
}
