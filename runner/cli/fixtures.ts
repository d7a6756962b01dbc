import { NO_COLOURS } from '../../src/errors/render.js';
import { HostRun } from '../host/host-run.js';
import type { FileOutline } from '../protocol/outline.js';
import { FailureView } from '../reporting/reporters/failures.js';
import { renderFixtureList, testsOf } from '../reporting/reporters/fixture-list.js';
import { renderFixturePlan } from '../reporting/reporters/fixture-plan.js';
import { forTerminal } from '../reporting/reporters/text.js';
import type { Invocation } from './invocation.js';

/** Loads the test files, and tells of their fixtures without running any. */
export async function fixturesCommand({ resolve, flags, signals }: Invocation): Promise<number> {
  const options = await resolve();
  const outlines: FileOutline[] = [];
  const run = new HostRun(
    { ...options, list: true, allowOnly: true, reporters: [] },
    { onOutline: (outline) => outlines.push(outline) },
  );
  signals.running = run;
  const report = await run.execute();
  outlines.sort((a, b) => (a.file < b.file ? -1 : 1));
  process.stdout.write(
    forTerminal(
      flags.has('plan') ? renderFixturePlan(outlines) : renderFixtureList(outlines, flags.has('verbose')),
      false,
    ),
  );

  const mistakes = new Set(outlines.flatMap(({ children }) => testsOf(children)).flatMap(({ errors }) => errors));
  const view = new FailureView({ root: options.root, verbosity: 'normal', colour: false, write: () => {} }, NO_COLOURS);
  process.stderr.write(forTerminal([...mistakes].map((text) => `\n${text}\n`).join(''), false) + view.render(report));
  return signals.exitCode ?? (report.ok && mistakes.size === 0 ? 0 : 1);
}
