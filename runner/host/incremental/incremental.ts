// The host's side of `--incremental`: decides which files can be left out, and updates the record after the run.

import { groupBy } from '../../../src/values/group-by.js';
import type { Project, Unit } from '../../config/project.js';
import type { RunEvent } from '../../events/events.js';
import type { Inputs } from '../../modules/inputs/inputs.js';
import type { Note, Recorded } from '../../protocol/messages.js';
import { type BatchFacts, Changes } from './changes.js';
import { Draft, NewEntries } from './new-entries.js';
import { relocated } from './outcomes.js';
import { type Entry, type LoadedRecord, loadRecord, MAX_AGE_MS, saveRecord } from './record.js';
import { declaredKeys, digestOfSettings, type Told } from './settings.js';
import { States } from './states.js';

export interface IncrementalOptions {
  readonly root: string;
  /** Why a file must run although its inputs may be the same. */
  whyRun(unit: Unit): string | undefined;
  /** Whether only some of the file's tests are asked for by id or by line. Such a run says nothing of the rest. */
  isPartial(unit: Unit): boolean;
}

/** One batch's share of an incremental run. */
export interface BatchRecord {
  readonly unchanged: readonly Entry[];
  /** By file: why it runs. */
  readonly reasons: ReadonlyMap<string, string>;
  readonly warnings: readonly string[];
  /** Takes the events and the notes of the batch's workers. */
  onEvent(event: RunEvent): void;
  onNote(note: Note): void;
}

export class Incremental {
  private readonly startedAt = Date.now();
  private readonly stored: LoadedRecord;
  private readonly byLabel: Map<string, Entry[]>;
  private readonly states: States;
  private readonly drafts: Draft[] = [];
  private readonly recordings: Recorded[] = [];
  private hasStrayError = false;

  constructor(private readonly options: IncrementalOptions) {
    this.stored = loadRecord(options.root);
    this.byLabel = groupBy(this.stored.entries, ({ label }) => label);
    this.states = new States(options.root, this.stored.stamps);
  }

  /** @param ofSetUp Will hold what the global setup has recorded by the end of the run. */
  async plan(
    units: readonly Unit[],
    project: Project,
    told: Told,
    facts: BatchFacts,
    ofSetUp: Inputs,
  ): Promise<BatchRecord> {
    const declared = Object.fromEntries(declaredKeys(project).map((key) => [key, this.states.of(key)]));
    const settings = digestOfSettings(told, project, facts.env);
    const changes = new Changes(this.states, facts);
    const [unchanged, reasons, drafts] = [
      [] as Entry[],
      new Map<string, string>(),
      new Map<string | undefined, Draft>(),
    ];
    for (const unit of units) {
      const entries = this.byLabel.get(unit.label) ?? [];
      const entry = entries.find((one) => one.settings === settings);
      const reason =
        this.options.whyRun(unit) ??
        (project.shuffle && project.seed === undefined ? 'the run is shuffled by a random seed' : undefined) ??
        (entry ? (entry.whyRerun ?? this.whyExpired(entry) ?? (await changes.of(entry))) : whyNoEntry(entries));
      const current = reason === undefined ? relocated(entry as Entry, this.options.root, this.states) : undefined;
      if (current) unchanged.push(current);
      else {
        reasons.set(unit.file, reason ?? `${unit.file} changed`);
        drafts.set(unit.file, new Draft(unit, settings, [declared, ofSetUp]));
      }
    }
    this.drafts.push(...drafts.values());
    return {
      unchanged,
      reasons,
      warnings: Object.keys(declared)
        .filter((key) => key.startsWith('glob:') && declared[key] === 'none')
        .map((key) => `\`${key.split('\0')[1]}\` in the config's \`inputs\` matches no file; correct it, or remove it`),
      onEvent: (event) => this.take(event, drafts),
      onNote: (note) => this.takeNote(note, drafts),
    };
  }

  /** An error that no file is known to have caused may be any file's doing, so none of those that ran is trusted. */
  noteStrayError(): void {
    this.hasStrayError = true;
  }

  /** @param wasStopped The run ended early, so a skipped test may be one that it did not reach. */
  save(wasStopped: boolean): void {
    const { root, isPartial } = this.options;
    const ran = this.drafts.filter(({ durationMs }) => durationMs !== undefined);
    if (ran.length === 0 && !this.states.hasNewStamps) return;
    const states = new States(root, this.states.stamps, this.startedAt);
    const made = new NewEntries(root, states, this.startedAt, this.recordings);
    for (const draft of ran) {
      if (this.hasStrayError) draft.whyRerun ??= 'its last run had an error outside its tests';
      if (wasStopped && (draft.hasSkipped || draft.tests.size === 0)) draft.whyRerun ??= 'its last run was cut short';
    }
    const fresh = ran.filter(({ unit }) => !isPartial(unit)).map((draft) => made.entryOf(draft));
    const replaced = new Set(fresh.map(({ label, settings }) => settings + label));
    const failures = new Map(ran.map(({ unit, whyRerun }) => [unit.label, whyRerun]));
    // Another run in this folder may have changed the record meanwhile.
    const older = loadRecord(root, this.stored).entries.filter(
      ({ label, settings }) => !replaced.has(settings + label),
    );
    for (const entry of older) entry.whyRerun ??= failures.get(entry.label);
    saveRecord(root, [...older, ...fresh], states.stamps);
  }

  private whyExpired({ at }: Entry): string | undefined {
    return at > this.startedAt || this.startedAt - at >= MAX_AGE_MS ? 'its record is more than a day old' : undefined;
  }

  private take(event: RunEvent, drafts: ReadonlyMap<string | undefined, Draft>): void {
    const draft = drafts.get(event.type === 'testEnd' ? event.outcome.file : 'file' in event ? event.file : undefined);
    if (event.type === 'error' && (!draft || draft.durationMs !== undefined)) this.noteStrayError();
    draft?.take(event);
  }

  private takeNote(note: Note, drafts: ReadonlyMap<string | undefined, Draft>): void {
    if (note.type === 'inheritance' || note.type === 'landmarks') drafts.get(note.file)?.notes.push(note);
    if (note.type !== 'recorded') return;
    const { files, common } = note.recorded;
    this.recordings.push(note.recorded);
    for (const [file, inputs] of Object.entries(files)) {
      const draft = drafts.get(file);
      if (draft) draft.inputs = [inputs, common, ...(draft.inputs ?? [])];
    }
  }
}

function whyNoEntry(others: readonly Entry[]): string {
  return others.length > 0 ? 'the config, the flags, or the version of Node or decotest changed' : 'it has no record';
}
