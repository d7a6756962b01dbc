// Runs decotest for a comparison, and puts its report into the form of the other runners' results.

import { resolve } from 'node:path';
import { realPathOf } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import type { ResolvedOptions } from '../../config/project.js';
import { isUnsuccessful, type OutcomeData, type ReportData } from '../../events/report.js';
import { HostRun } from '../../host/host-run.js';
import type { SignalSource } from '../../host/live/signal-source.js';
import type { Results, TestResult } from '../reporters/exchange.js';

export interface OurRun {
  /** Has only the tests that are written for the other runner. */
  readonly results: Results;
  /** The tests that are written with decotest's own API. */
  readonly ownTests: TestResult[];
  readonly report: ReportData;
}

export async function runOurs(options: ResolvedOptions, signals: SignalSource): Promise<OurRun> {
  const { root, projects } = options;
  const ownIds = new Set<string>();
  const run = new HostRun(
    {
      ...options,
      bail: false,
      reporters: [{ onEvent: () => {} }],
      overrides: { bail: false },
    },
    {
      writesNoSnapshots: true,
      onOwnTests: (ids) => {
        for (const id of ids) ownIds.add(id);
      },
    },
  );
  signals.running = run;
  const report = await run.execute();
  signals.running = undefined;

  const realFile = (file: string): string => relativePath(realPathOf(resolve(root, file)), root);
  const withoutCompat = new Set(projects.filter(({ compat }) => !compat).map(({ name }) => name));
  const isOwn = ({ id, project, label }: OutcomeData): boolean =>
    withoutCompat.has(project) || ownIds.has(label ? id.slice(`[${project}] `.length) : id);
  const resultOf = (test: OutcomeData): TestResult => ({
    file: realFile(test.file ?? ''),
    project: test.project,
    names: [...test.suite, test.name],
    verdict: isUnsuccessful(test) ? 'failed' : test.status === 'passed' ? 'passed' : 'skipped',
    message: test.errors[0]?.message,
  });
  // The other runners show these two only in their exit code.
  const errors = report.errors.filter(({ reason }) => reason !== 'coverage' && reason !== 'nothing-ran');
  return {
    results: {
      tests: report.tests.filter((test) => !isOwn(test)).map(resultOf),
      errors: errors.map(({ file, project, message }) => ({ file: file && realFile(file), project, message })),
    },
    ownTests: report.tests.filter(isOwn).map(resultOf),
    report,
  };
}
