// `decotest --editor`: a live session that an editor's extension drives through stdin and stdout.

import { createInterface } from 'node:readline';
import { relativePath } from '../../../src/source/location.js';
import { listOf, type RunOptions } from '../../config/options.js';
import type { ResolvedOptions, Unit } from '../../config/project.js';
import type { ReporterFactory } from '../../events/reporter.js';
import { type Change, errorsOf, hasErrors } from '../../events/suite-results.js';
import { EDITOR_VERSION, type EditorMessage, type EditorRequest, type RunMode } from '../../protocol/editor.js';
import { prettyReporter } from '../../reporting/reporters/pretty.js';
import type { RunHooks } from '../host-run.js';
import { Checks } from './editor-checks.js';
import { editorError, editorOutcome } from './editor-values.js';
import { snapshotUpdates, someTests, withChangedFiles } from './requests.js';
import { LiveSession, type QueuedRun, type RunRequest } from './session.js';
import type { SignalSource } from './signal-source.js';
import { SOURCE, watchFiles } from './watch.js';

/** Stdout is the extension's, and a run from the editor replaces no report on disk. */
const FLAGS: RunOptions = { reporters: [() => ({ onEvent() {} })], coverage: false, capture: true };
const FLAGS_OF_MODE: Partial<Record<RunMode, RunOptions>> = {
  debug: { inspectBrk: true },
  coverage: { coverage: true },
};

function send(message: EditorMessage): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}

class EditorSession {
  private readonly runs = new Map<number, QueuedRun>();
  /** The run that has its turn, and its files. */
  private active: { run: number; labels: readonly string[] } | undefined;
  /** The files whose tests may be others than the editor knows. */
  private readonly unlisted: Set<string>;
  private readonly checks: Checks;

  constructor(private readonly session: LiveSession) {
    const { root, config, project } = session.options;
    const args = [...(config ? [`--config=${config}`] : []), ...listOf(project).map((name) => `--project=${name}`)];
    this.checks = new Checks(args, (report) => send({ type: 'checked', report }));
    send({ type: 'ready', version: EDITOR_VERSION, root });
    session.results.listeners.push((change) => this.forward(change));
    this.unlisted = new Set(session.findFiles().map(({ label }) => label));
  }

  async serve(): Promise<void> {
    const { session } = this;
    const stopWatching = await watchFiles(session, (affected, paths) => void this.onSave(affected, paths));
    const lines = createInterface({ input: process.stdin });
    lines.on('line', (line) => this.handle(line)).on('close', () => session.interrupt('the end of the editor'));
    session.request(this.listing);
    this.checks.request();
    await session.closed;
    this.checks.stop();
    await stopWatching();
  }

  private readonly listing: QueuedRun = Object.assign(
    (): RunRequest | undefined => {
      const labels = this.session.units.flatMap(({ label }) => (this.unlisted.has(label) ? label : []));
      const only = new Map(labels.map((label) => [label, 'all'] as const));
      return only.size > 0 ? { only, overrides: { list: true, incremental: false, passWithNoTests: true } } : undefined;
    },
    { isConfigUnchanged: () => true, isBackground: true },
  );

  private onSave(affected: readonly Unit[], paths: readonly string[]): void {
    const labels = affected.map(({ label }) => label);
    for (const label of labels) this.unlisted.add(label);
    if (labels.length > 0) send({ type: 'changed', labels });
    if (labels.length > 0 || paths.some((path) => SOURCE.test(path))) this.checks.request();
    this.session.request(this.listing);
  }

  private handle(line: string): void {
    let request: EditorRequest;
    try {
      request = { ...JSON.parse(line) };
    } catch {
      return void process.stderr.write('decotest: --editor reads one JSON request on each line\n');
    }
    const queued = this.runs.get(request.run);
    if (request.type === 'run') this.enqueue(request);
    else if (queued) this.session.cancel(queued);
  }

  private enqueue({ run, mode, targets }: Extract<EditorRequest, { type: 'run' }>): void {
    const { session } = this;
    const write = (text: string): void => send({ type: 'output', run, text });
    const terminal: ReporterFactory = (context) =>
      prettyReporter({ ...context, write, colour: true, terminal: undefined });
    const hooks: RunHooks = {
      ...(mode === 'debug' && { onDebugger: (url) => send({ type: 'debugger', run, url }) }),
      onCoverage: (counts) => {
        const entries = Object.entries(counts).map(([path, data]) => [relativePath(path, session.options.root), data]);
        send({ type: 'coverage', run, counts: Object.fromEntries(entries) });
      },
      isPartOfSuite: true,
    };
    const updates = mode === 'update' ? snapshotUpdates(session.results, targets) : undefined;
    const decide = (): RunRequest | undefined => {
      this.active = { run, labels: [] };
      const request = updates ?? (targets ? withChangedFiles(session, someTests(session, targets), hasErrors) : {});
      return request && { ...request, overrides: { reporters: [terminal] }, hooks: { ...hooks, ...request.hooks } };
    };
    const onDone = (): void => {
      const { active } = this;
      if (active?.run === run) this.active = undefined;
      this.runs.delete(run);
      send({ type: 'done', run, labels: active?.run === run ? active.labels : [] });
    };
    const queued = Object.assign(decide, { flags: FLAGS_OF_MODE[mode], onDone });
    this.runs.set(run, queued);
    session.request(queued);
  }

  private forward(change: Change): void {
    const { session, active } = this;
    switch (change.type) {
      case 'files':
        return send({
          type: 'files',
          files: session.units.map(({ file, label, project }) => ({ file, label, project: project.name })),
        });
      case 'start':
        return void Object.assign(active ?? {}, { labels: change.labels });
      case 'tests': {
        const { label, tests, suites } = change.file;
        if (change.isLoaded) this.unlisted.delete(label);
        const all = [...tests.values()];
        send({ type: 'tests', label, suites, tests: all.map(({ ref }) => ref) });
        return (
          active &&
          send({ type: 'queued', run: active.run, ids: all.flatMap(({ ref, isQueued }) => (isQueued ? ref.id : [])) })
        );
      }
      case 'findings': {
        const { label, ref } = change.file;
        return send({
          type: 'errors',
          label,
          errors: errorsOf(change.file).map((error) => editorError(error, ref.file)),
        });
      }
      case 'testStart':
        return active && send({ type: 'started', run: active.run, id: change.test.ref.id });
      case 'outcome':
        return (
          active &&
          change.test.outcome &&
          send({ type: 'outcome', run: active.run, outcome: editorOutcome(change.test.outcome) })
        );
      case 'end': {
        const doubts = (session.results.report.doubts ?? []).map(({ code, message, fix, location, file }) => ({
          message: `doubt ${code}: ${message}\nfix: ${fix}`,
          location: location ?? (file ? { file, line: 1, column: 1 } : undefined),
          severity: 'warning' as const,
        }));
        return send({ type: 'doubts', doubts });
      }
    }
  }
}

/** Returns the exit code, once the editor has closed stdin. */
export async function serveEditor(
  resolve: (flags: RunOptions) => Promise<ResolvedOptions>,
  signals: SignalSource,
): Promise<number> {
  const read = (flags?: RunOptions): Promise<ResolvedOptions> => resolve({ ...FLAGS, ...flags });
  const session = new LiveSession(await read(), read);
  signals.running = session;
  await new EditorSession(session).serve();
  return signals.exitCode ?? 0;
}
