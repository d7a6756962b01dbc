// Turns a run's units into the batches that the pool runs.

import type { Doubt } from '../../src/context/doubt.js';
import { isFile } from '../../src/platform/files.js';
import { groupBy } from '../../src/values/group-by.js';
import { hostLoader } from '../config/loader-options.js';
import { listOf, type RunOptions } from '../config/options.js';
import type { Project, StartedRun, Unit } from '../config/project.js';
import { UsageError } from '../config/usage-error.js';
import { emitDoubt } from '../events/doubt-event.js';
import type { Emit } from '../events/events.js';
import { type FileRef, runError } from '../events/report.js';
import { ToolError } from '../modules/inputs/tool.js';
import type { Loader } from '../modules/loader/loader.js';
import type { Note, WorkerOptions } from '../protocol/messages.js';
import type { Batch, FileHistory } from './pool/batch.js';
import { Precompiler } from './precompile.js';
import { commonModules, entriesOf } from './selection/entries.js';
import type { Selection } from './selection/select-files.js';
import { launchOptions, workerOptions } from './worker-options.js';

/** Adds the project to the events of its workers, which know nothing of projects. */
function withProjectTags(units: readonly Unit[], project: string | undefined, emit: Emit): Emit {
  if (project === undefined) return emit;
  const labels = new Map(units.flatMap(({ file, label }) => (label === file ? [] : [[file, label] as const])));
  const tag = <Ref extends FileRef>(ref: Ref): Ref => {
    const label = labels.get(ref.file as string);
    return { ...ref, project, ...(label && { label }), ...(label && 'id' in ref && { id: `[${project}] ${ref.id}` }) };
  };
  return (event) => {
    if ('test' in event) emit({ ...event, test: tag(event.test) });
    else if (event.type === 'testEnd') emit({ ...event, outcome: tag(event.outcome) });
    else if (event.type === 'collected') emit({ ...tag(event), tests: event.tests.map(tag) });
    else
      emit(event.type === 'fixtureTimes' || event.type === 'runStart' || event.type === 'runEnd' ? event : tag(event));
  };
}

function labelled(history: readonly FileHistory[], units: readonly Unit[]): FileHistory[] {
  const labels = new Map(units.map(({ file, label }) => [file, label]));
  return history.map(({ file, ids }) => {
    const label = labels.get(file) ?? file;
    return { file: label, ids: label === file ? ids : ids.map((id) => label + id.slice(file.length)) };
  });
}

export interface BatchContext {
  readonly parts: Selection['parts'];
  /** Options that are the same for every worker of the run. */
  readonly common: Pick<
    WorkerOptions,
    'seed' | 'temporaryRoot' | 'outline' | 'coverage' | 'snapshotMode' | 'reportsChanges'
  >;
  readonly overrides: RunOptions | undefined;
  readonly changed: readonly string[] | undefined;
  readonly emit: Emit;
  onNote(note: Note, loader: Loader): void;
  /** Receives what each worker has run, with labels and the report's ids. */
  onHistory(history: readonly FileHistory[]): void;
}

export class Batches {
  readonly all: Batch[] = [];
  private readonly compilers = new Map<string, Precompiler>();
  private readonly endings: StartedRun['end'][] = [];

  constructor(private readonly context: BatchContext) {}

  /** Runs the global setups. The projects whose setup fails get no batch. */
  async add(units: readonly Unit[]): Promise<void> {
    const { emit } = this.context;
    for (const [startRun, sharing] of groupBy(units, ({ project }) => project.startRun)) {
      const projects = groupBy(sharing, ({ project }) => project);
      const started = await startRun?.(sharing).catch((thrown) => this.report(thrown));
      if (startRun && !started) continue;
      if (started) this.endings.unshift(started.end);
      for (const project of projects.keys())
        for (const doubt of project.doubts ?? []) emitProjectDoubt(emit, doubt, project);
      for (const doubt of started?.doubts ?? []) emitProjectDoubt(emit, doubt, (sharing[0] as Unit).project);
      for (const group of started?.groups ?? Array.from(projects.values(), (units) => ({ units })))
        try {
          this.all.push(this.batchOf(group));
        } catch (thrown) {
          this.report(thrown instanceof ToolError ? new UsageError(thrown.message) : thrown);
        }
    }
  }

  /** Runs the global teardowns. */
  async end(): Promise<void> {
    for (const compiler of this.compilers.values()) compiler.stop();
    for (const end of this.endings) await end().catch((thrown) => this.report(thrown));
  }

  private report(thrown: unknown): undefined {
    if (!(thrown instanceof UsageError)) throw thrown;
    this.context.emit({ type: 'error', error: runError(thrown.message) });
  }

  private batchOf({ units, workerData: compat, modules }: StartedRun['groups'][number]): Batch {
    const { parts, common, overrides, changed, emit, onNote } = this.context;
    const { project: own } = units[0] as Unit;
    const project = { ...own, ...overrides, ...(modules && { modules }) } as Project;
    const launch = launchOptions(project, common.temporaryRoot);
    const key = JSON.stringify([project.name, launch.loader]);
    const compiler = this.compilers.get(key) ?? new Precompiler(hostLoader(project, launch.loader), project.root);
    this.compilers.set(key, compiler);
    if (compiler.loader.plugins.with('prepare').length > 0)
      compiler.loader.prepare([...commonModules(project).filter(isFile), ...units.flatMap(entriesOf)]);
    const files = units.map(({ file }) => file);
    compiler.start(files, changed);
    return {
      tasks: units.map(({ file, label }) => {
        const part = parts.get(label);
        return { file, ...part, ids: part?.ids?.map((id) => id.slice(label.length - file.length)) };
      }),
      launch,
      options: {
        ...workerOptions(project, files, compiler.loader.resolver.tsconfigs),
        ...common,
        timeout: launch.timeout,
        compat,
      },
      workerLimit: project.workerLimit,
      emit: withProjectTags(units, project.name, emit),
      onHistory: (history) => this.context.onHistory(project.name === undefined ? history : labelled(history, units)),
      onNote: (note) => onNote(note, compiler.loader),
      whenReady: compiler.whenReady,
    };
  }
}

export function emitProjectDoubt(
  emit: Emit,
  doubt: Doubt,
  { strict, allow }: Pick<RunOptions, 'strict' | 'allow'>,
): void {
  emitDoubt(emit, doubt, { strict, allow: listOf(allow) });
}
