import { NO_COLOURS } from '../../src/errors/render.js';
import { HostRun } from '../host/host-run.js';
import type { FileOutline } from '../protocol/outline.js';
import { FailureView } from '../reporting/reporters/failures.js';
import { renderFixtureList, testsOf } from '../reporting/reporters/fixture-list.js';
import { renderFixturePlan } from '../reporting/reporters/fixture-plan.js';
import { forTerminal } from '../reporting/reporters/text.js';
import type { Invocation } from './invocation.js';

/** Loads the test files, and prints their fixtures without running any. */
export async function fixturesCommand({ resolve, flags, signals }: Invocation): Promise<number> {
  const options = await resolve();
  const outlines: FileOutline[] = [];
  const run = new HostRun(
    { ...options, list: true, reporters: [], overrides: { list: true, allowOnly: true } },
    { onOutline: (outline) => outlines.push(outline) },
  );
  signals.running = run;
  const report = await run.execute();
  outlines.sort((a, b) => (a.file < b.file ? -1 : 1));
  const listing = flags.has('plan') ? renderFixturePlan(outlines) : renderFixtureList(outlines, flags.has('verbose'));
  process.stdout.write(forTerminal(listing, false));

  const planErrors = new Set(outlines.flatMap(({ children }) => testsOf(children)).flatMap(({ errors }) => errors));
  const view = new FailureView({ root: options.root, verbosity: 'normal', colour: false, write: () => {} }, NO_COLOURS);
  process.stderr.write(forTerminal([...planErrors].map((text) => `\n${text}\n`).join(''), false) + view.render(report));
  return signals.exitCode ?? (report.ok && planErrors.size === 0 ? 0 : 1);
}
