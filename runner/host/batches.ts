// Turns a run's units into the batches that the pool runs.

import type { Doubt } from '../../src/context/doubt.js';
import { isFile } from '../../src/platform/files.js';
import { once } from '../../src/platform/lazy.js';
import { nextTurn } from '../../src/platform/real-time.js';
import { groupBy } from '../../src/values/group-by.js';
import { hostLoader } from '../config/loader-options.js';
import { listOf, type RunOptions } from '../config/options.js';
import type { PlannedRun, Project, StartedRun, Unit } from '../config/project.js';
import { UsageError } from '../config/usage-error.js';
import { emitDoubt } from '../events/doubt-event.js';
import type { Emit } from '../events/events.js';
import { type FileRef, runError } from '../events/report.js';
import type { Inputs } from '../modules/inputs/inputs.js';
import { ToolError } from '../modules/inputs/tool.js';
import type { Loader } from '../modules/loader/loader.js';
import type { Note, WorkerOptions } from '../protocol/messages.js';
import type { BatchRecord, Incremental } from './incremental/incremental.js';
import { replayEntry } from './incremental/outcomes.js';
import type { Batch, FileHistory } from './pool/batch.js';
import { environmentOf } from './pool/workers.js';
import { Precompiler } from './precompile.js';
import { commonModules, entriesOf } from './selection/entries.js';
import type { Selection } from './selection/select-files.js';
import { launchOptions, tsconfigsOf, workerOptions } from './worker-options.js';

const REPLAYS_PER_TURN = 8;

type Tagger = <Ref extends FileRef>(ref: Ref) => Ref;

/** Adds the project to what comes from its workers, which know nothing of projects. */
function taggerOf(units: readonly Unit[], project: string | undefined): Tagger {
  if (project === undefined) return (ref) => ref;
  const labels = new Map(units.flatMap(({ file, label }) => (label === file ? [] : [[file, label] as const])));
  return (ref) => {
    const label = labels.get(ref.file as string);
    return { ...ref, project, ...(label && { label }), ...(label && 'id' in ref && { id: `[${project}] ${ref.id}` }) };
  };
}

function withProjectTags(units: readonly Unit[], project: string | undefined, emit: Emit): Emit {
  if (project === undefined) return emit;
  const tag = taggerOf(units, project);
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
    | 'seed'
    | 'temporaryRoot'
    | 'outline'
    | 'coverage'
    | 'snapshotMode'
    | 'reportsChanges'
    | 'locates'
    | 'isLive'
    | 'acceptedSnapshots'
    | 'waitsForDebugger'
  >;
  readonly overrides: RunOptions | undefined;
  readonly changed: readonly string[] | undefined;
  readonly emit: Emit;
  readonly incremental: Incremental | undefined;
  /** Receives the events of the files that `incremental` leaves out. */
  readonly onUnchanged: Emit;
  onNote(note: Note, loader: Loader): void;
  /** Receives what each worker has run, with labels and the report's ids. */
  onHistory(history: readonly FileHistory[]): void;
}

type Group = PlannedRun['groups'][number];

/** The units of a group that have to run, and how their workers are to start. */
interface Narrowed extends Pick<Batch, 'launch' | 'options'> {
  readonly units: readonly Unit[];
  readonly project: Project;
  readonly compiler: Precompiler;
  readonly record?: BatchRecord;
}

export class Batches {
  readonly all: Batch[] = [];
  private readonly compilers = new Map<string, Precompiler>();
  private readonly replays: (() => void)[] = [];
  private readonly endings: StartedRun['end'][] = [];

  constructor(private readonly context: BatchContext) {}

  /** Runs the global setups. The projects whose setup fails get no batch. */
  async add(units: readonly Unit[]): Promise<void> {
    const { emit } = this.context;
    for (const [planRun, sharing] of groupBy(units, ({ project }) => project.planRun)) {
      const projects = groupBy(sharing, ({ project }) => project);
      try {
        const planned = planRun?.(sharing);
        const ofSetUp: Inputs = {};
        const groups: Narrowed[] = [];
        for (const group of planned?.groups ?? Array.from(projects.values(), (units) => ({ units })))
          groups.push(await this.withoutUnchanged(group, ofSetUp));
        const left = groups.filter((group) => group.units.length > 0);
        const started = left.length > 0 ? await planned?.start((inputs) => Object.assign(ofSetUp, inputs)) : undefined;
        if (started) this.endings.unshift(started.end);
        for (const project of projects.keys())
          for (const doubt of project.doubts ?? []) emitProjectDoubt(emit, doubt, project);
        for (const doubt of planned?.doubts ?? []) emitProjectDoubt(emit, doubt, (sharing[0] as Unit).project);
        for (const group of left) this.addBatch(group, started?.inherited);
      } catch (thrown) {
        this.report(thrown);
      }
    }
  }

  /** Reports the files that `--incremental` has left out. The workers that run the others are served in between. */
  async reportUnchanged(): Promise<void> {
    for (const [index, replay] of this.replays.entries()) {
      if (index % REPLAYS_PER_TURN === 0 && this.all.length > 0) await nextTurn();
      replay();
    }
  }

  /** Runs the global teardowns. */
  async end(): Promise<void> {
    for (const compiler of this.compilers.values()) compiler.stop();
    for (const end of this.endings)
      await end().catch((thrown) => {
        this.context.incremental?.noteStrayError();
        this.report(thrown);
      });
  }

  private report(thrown: unknown): void {
    if (!(thrown instanceof UsageError || thrown instanceof ToolError)) throw thrown;
    this.context.emit({ type: 'error', error: runError(thrown.message) });
  }

  private async withoutUnchanged(
    { units, workerData, steadyData, modules }: Group,
    ofSetUp: Inputs,
  ): Promise<Narrowed> {
    const { common, overrides, incremental, onUnchanged, onNote } = this.context;
    const project = { ...(units[0] as Unit).project, ...overrides, ...(modules && { modules }) } as Project;
    const launch = launchOptions(project, common.temporaryRoot);
    const key = JSON.stringify([project.name, launch.loader]);
    const compiler = this.compilers.get(key) ?? new Precompiler(hostLoader(project, launch.loader), project.root);
    this.compilers.set(key, compiler);
    const options = { ...workerOptions(project), ...common, timeout: launch.timeout, compat: workerData };
    if (!incremental || !launch.loader.probes) return { units, project, launch, options, compiler };
    const loader = once(() => prepared(compiler.loader, project, units));
    const facts = { root: project.root, env: environmentOf(launch), loader };
    const record = await incremental.plan(
      units,
      project,
      { launch, options: { ...options, compat: steadyData } },
      facts,
      ofSetUp,
    );
    for (const message of record.warnings) this.context.emit({ type: 'warning', message });
    const emit = withProjectTags(units, project.name, onUnchanged);
    for (const entry of record.unchanged)
      this.replays.push(() => {
        replayEntry(entry, emit);
        for (const note of entry.notes) onNote(note, compiler.loader);
      });
    return { units: units.filter(({ file }) => record.reasons.has(file)), project, launch, options, compiler, record };
  }

  private addBatch(
    { units, project, launch, options, compiler, record }: Narrowed,
    inherited: object | undefined,
  ): void {
    const { parts, changed, onNote, onHistory } = this.context;
    const { loader } = compiler;
    try {
      prepared(loader, project, units);
    } catch (thrown) {
      this.report(thrown);
      return;
    }
    const files = units.map(({ file }) => file);
    compiler.start(files, changed);
    const tagged = withProjectTags(units, project.name, this.context.emit);
    const tag = taggerOf(units, project.name);
    const recorded: Emit = (event) => {
      record?.onEvent(event);
      tagged(event.type === 'fileStart' ? { ...event, reason: record?.reasons.get(event.file) } : event);
    };
    this.all.push({
      tasks: units.map(({ file, label }) => {
        const part = parts.get(label);
        const withoutProject = (id: string): string => id.slice(label.length - file.length);
        return { file, ...part, ids: part?.ids?.map(withoutProject), prefixes: part?.prefixes?.map(withoutProject) };
      }),
      launch,
      options: {
        ...options,
        compat: options.compat && { ...options.compat, ...inherited },
        hasOneFile: files.length === 1,
        tsconfigs: tsconfigsOf(files, project.root, loader.resolver.tsconfigs),
      },
      workerLimit: project.workerLimit,
      emit: record ? recorded : tagged,
      onHistory: (history) => onHistory(project.name === undefined ? history : labelled(history, units)),
      onNote(note) {
        record?.onNote(note);
        if (note.type === 'declared') note.declared = { ...tag(note.declared), tests: note.declared.tests.map(tag) };
        onNote(note, loader);
      },
      whenReady: compiler.whenReady,
      uncompiled: () => compiler.missing.size,
    });
  }
}

/** Has the project's own tools compile these files. Throws a `ToolError` if one fails. */
function prepared(loader: Loader, project: Project, units: readonly Unit[]): Loader {
  if (loader.plugins.with('prepare').length > 0)
    loader.prepare([...commonModules(project).filter(isFile), ...units.flatMap(entriesOf)]);
  return loader;
}

export function emitProjectDoubt(
  emit: Emit,
  doubt: Doubt,
  { strict, allow }: Pick<RunOptions, 'strict' | 'allow'>,
): void {
  emitDoubt(emit, doubt, { strict, allow: listOf(allow) });
}
