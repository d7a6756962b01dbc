import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { realPathOf, statOf } from '../../src/platform/files.js';
import { escapeRegExp } from '../../src/values/show.js';
import { listOf, verbosityOf } from '../config/options.js';
import { replay } from '../events/replay.js';
import { type ReportData, runError } from '../events/report.js';
import { readReport } from '../host/stores/stored-report.js';
import { reportRun } from '../reporting/dispatch/report-run.js';
import type { Invocation } from './invocation.js';
import { type Part, requireCompleteRun, requireSameInputs } from './merge-validation.js';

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
  const warnings = requireSameInputs(parts, root);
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
    for (const message of warnings) emit({ type: 'warning', message });
    return {
      coverage: coverage?.(emit),
      durationMs: Math.max(...parts.map(({ durationMs }) => durationMs)),
      interrupted: parts.find((part) => part.interrupted)?.interrupted,
    };
  });
  return report.ok ? 0 : 1;
}
