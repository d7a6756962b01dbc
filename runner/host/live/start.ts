import type { RunOptions } from '../../config/options.js';
import type { ResolvedOptions } from '../../config/project.js';
import { UsageError } from '../../config/usage-error.js';
import type { ReportData } from '../../events/report.js';
import { clearScreen } from './screen.js';
import { LiveSession } from './session.js';
import type { SignalSource } from './signal-source.js';

/** Starts `--watch`, `--ui` or both. Keys are read from the terminal only if `signals` is passed, as the CLI does. */
export async function startLive(
  resolve: (flags?: RunOptions) => Promise<ResolvedOptions>,
  signals?: SignalSource,
): Promise<{ session: LiveSession; first: Promise<ReportData> }> {
  const options = await resolve();
  if (options.list)
    throw new UsageError('--list runs no test, so there is nothing to watch or show; leave one of them out');
  const session = new LiveSession(options, resolve);
  session.onRerun = ({ cause }) => {
    const { written = 0, updated = 0, removed = 0 } = session.results.latest?.snapshots ?? {};
    // Keep the UI's URL visible, and also the output of a run whose snapshot writes triggered this one.
    if (signals && !options.ui && !(cause && written + updated + removed > 0)) clearScreen();
    if (cause) process.stderr.write(`\n${cause}\n`);
  };
  const stops: (() => unknown)[] = [];
  if (options.ui) stops.push(await (await import('./server.js')).serveUi(session));
  if (options.watch) {
    const { rerunAffected, watchFiles } = await import('./watch.js');
    stops.push(await watchFiles(session, rerunAffected(session)));
  }
  if (signals) {
    signals.running = session;
    if (options.watch) stops.push((await import('./keys.js')).handleKeys(session, signals));
  }
  void session.closed.then(() => Promise.all(stops.map((stop) => stop())));
  const abort = (): void => session.interrupt('an abort signal');
  options.signal?.addEventListener('abort', abort, { once: true });
  // Only `run()` returns the first report, and that has the tests' locations.
  const first = session.runFirst(signals ? undefined : { locates: true });
  if (options.signal?.aborted) abort();
  if (signals) await first;
  return { session, first };
}
