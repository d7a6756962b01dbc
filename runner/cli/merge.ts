import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { realPathOf, statOf } from '../../src/platform/files.js';
import { escapeRegExp } from '../../src/values/show.js';
import { listOf, verbosityOf } from '../config/options.js';
import { UsageError } from '../config/usage-error.js';
import { replay } from '../events/replay.js';
import { ONLY_LISTED, type ReportData, runError } from '../events/report.js';
import { readReport } from '../host/stores/stored-report.js';
import { reportRun } from '../reporting/dispatch/report-run.js';
import type { Invocation } from './invocation.js';

type Part = ReportData & { path: string };

const MAX_NAMED = 10;

/** Throws unless the reports add up to exactly one complete run. */
function requireCompleteRun(parts: readonly Part[]): void {
  const [first] = parts;
  if (!first) throw new UsageError('decotest merge needs JSON reports; write decotest merge shard-*.json');
  const label = ({ shard, path }: Part): string =>
    `${path} (${shard ? `shard ${shard.index}/${shard.count}` : 'no shard'})`;
  const odd = parts.find(({ shard }) => shard?.count !== first.shard?.count || shard?.split !== first.shard?.split);
  if (odd)
    throw new UsageError(
      `${label(first)} and ${label(odd)} are not parts of one split; run all shards on the same files, with the same N and --durations`,
    );

  const listing = parts.find(({ tests }) =>
    tests.some(({ skipReason, attempts }) => skipReason === ONLY_LISTED && attempts === 0),
  );
  if (listing) throw new UsageError(`${listing.path} is a list of tests that did not run; write it without --list`);

  const owners = new Map<string, Part>();
  for (const part of parts) {
    const claims = part.shard
      ? [`shard ${part.shard.index}/${part.shard.count}`]
      : part.tests.map(({ id }) => `the test \`${id}\``);
    for (const claim of claims) {
      const other = owners.get(claim);
      if (other)
        throw new UsageError(`${claim} is repeated: it is in ${other.path} and in ${part.path}; give each once`);
      owners.set(claim, part);
    }
  }
  const count = first.shard?.count ?? 0;
  const missing = Array.from({ length: count }, (_, index) => `shard ${index + 1}/${count}`).filter(
    (claim) => !owners.has(claim),
  );
  if (missing.length > 0) {
    throw new UsageError(
      `missing: ${missing.slice(0, MAX_NAMED).join(', ')}${missing.length > MAX_NAMED ? ', …' : ''}; give the report of every shard`,
    );
  }
}

function joined(parts: readonly Part[]): ReportData {
  const tests = parts.flatMap((part) => part.tests);
  const anyRan = tests.some(({ status }) => status !== 'skipped');
  const errors: ReportData['errors'] = parts.flatMap(({ ok, errors, tests, interrupted, path, shard }) => {
    const isExplained = ok || interrupted || errors.length > 0 || tests.some((test) => test.errors.length > 0);
    if (!isExplained) return [runError(`${path} says that its run failed, but not why`)];
    // An empty shard is not an error if another shard ran tests.
    return errors.filter(({ reason }) => !(shard && anyRan && reason === 'nothing-ran'));
  });
  return {
    ...(parts[0] as Part),
    tests,
    // Every shard reports a path that matches nothing, so errors without a file are deduplicated.
    errors: errors.filter(
      (error) => error.file !== undefined || error === errors.find(({ rendered }) => rendered === error.rendered),
    ),
    doubts: parts.flatMap(({ doubts = [] }) => doubts),
    warnings: parts.flatMap(({ warnings = [] }) => warnings),
    files: parts.flatMap(({ files = [] }) => files),
    fixtures: parts.flatMap(({ fixtures = [] }) => fixtures),
    seed: parts.every(({ seed }) => seed === parts[0]?.seed) ? parts[0]?.seed : undefined,
  };
}

/** Expands a folder or a `*` pattern to report files. cmd and PowerShell do not expand `*` themselves. */
function reportsAt(path: string): string[] {
  const isPattern = !statOf(path) && basename(path).includes('*');
  const [folder, wanted] = isPattern ? [dirname(path), basename(path)] : [path, '*.json'];
  if (!statOf(folder)?.isDirectory()) return [path];
  const matches = new RegExp(`^${wanted.split('*').map(escapeRegExp).join('.*')}$`);
  return readdirSync(folder)
    .filter((name) => matches.test(name))
    .sort()
    .map((name) => join(folder, name));
}

export async function mergeCommand({ paths, options }: Invocation): Promise<number> {
  const root = realPathOf(process.cwd());
  const parts = paths.flatMap(reportsAt).map((path) => ({ ...readReport(path, root), path }));
  requireCompleteRun(parts);
  const coverage =
    options.coverage || parts.some((part) => part.coverage?.shard)
      ? await (await import('./merge-coverage.js')).mergedCoverage(parts, options, root)
      : undefined;
  const isAnnotated = parts.every(({ annotated }) => annotated);
  const reporting = {
    reporters: listOf(options.reporters),
    root,
    verbosity: verbosityOf(options),
    addDefaults: true,
    isAnnotated,
  };
  const report = await reportRun(reporting, async (emit) => {
    replay(joined(parts), emit);
    return {
      coverage: coverage?.(emit),
      durationMs: Math.max(...parts.map(({ durationMs }) => durationMs)),
      interrupted: parts.find((part) => part.interrupted)?.interrupted,
    };
  });
  return report.ok ? 0 : 1;
}
