// Makes the record's entries for the files that a run has run.

import { relativePath } from '../../../src/source/location.js';
import type { Unit } from '../../config/project.js';
import type { RunEvent } from '../../events/events.js';
import { isUnsuccessful } from '../../events/report.js';
import { type Inputs, splitKey } from '../../modules/inputs/inputs.js';
import type { Note, Recorded } from '../../protocol/messages.js';
import { toStored } from './outcomes.js';
import { type Entry, type Input, mapPath, type StoredTest } from './record.js';
import type { States } from './states.js';

export const DID_NOT_PASS = 'it did not pass last time';

/** What is known so far of a file that runs. */
export class Draft {
  /** By id, in the order of their declaration. */
  readonly tests = new Map<string, StoredTest | undefined>();
  readonly events: RunEvent[] = [];
  readonly notes: Note[] = [];
  /** The file's own inputs and those of its worker, once that has finished. */
  inputs: Inputs[] | undefined;
  whyRerun: string | undefined;
  durationMs: number | undefined;
  hasSkipped = false;

  /** @param shared Further inputs, to which a global setup may add until the run ends. */
  constructor(
    readonly unit: Unit,
    readonly settings: string,
    readonly shared: readonly Inputs[],
  ) {}

  take(event: RunEvent): void {
    if (event.type === 'testEnd') {
      const { outcome } = event;
      this.tests.set(outcome.id, toStored(this.unit.file, outcome));
      this.hasSkipped ||= outcome.status === 'skipped';
      if (isUnsuccessful(outcome)) this.whyRerun = DID_NOT_PASS;
      else if (outcome.flaky) this.whyRerun ??= 'it was flaky last time';
    } else if (event.type === 'error') this.whyRerun = DID_NOT_PASS;
    else if (event.type === 'doubt' || event.type === 'warning') this.events.push(event);
    else if (event.type === 'collected') for (const { id } of event.tests) this.tests.set(id, undefined);
    else if (event.type === 'fileEnd') this.durationMs = event.durationMs;
  }
}

interface Group {
  readonly inputs: readonly Input[];
  /** The key of something that could not be observed. */
  readonly unobservable: string | undefined;
}

export class NewEntries {
  /** By name: what each worker has recorded for a wide fixture. */
  private readonly fixtures = new Map<string, Inputs[]>();
  private readonly groups = new Map<Inputs, Group>();
  private readonly keys = new Map<string, string>();

  /** @param states Fills in the states that a worker has left to the host. */
  constructor(
    private readonly root: string,
    private readonly states: States,
    private readonly at: number,
    recordings: readonly Recorded[],
  ) {
    for (const [name, inputs] of recordings.flatMap(({ fixtures }) => Object.entries(fixtures)))
      this.fixtures.set(name, [...(this.fixtures.get(name) ?? []), inputs]);
  }

  entryOf(draft: Draft): Entry {
    const { unit, settings, events, notes, durationMs = 0, inputs: own = [], shared } = draft;
    const keys = Object.keys(own[0] ?? {});
    const used = keys.flatMap((key) => (key.startsWith('fixture:') ? (this.fixtures.get(splitKey(key)[1]) ?? []) : []));
    const all = [...own, ...used, ...shared];
    const groups = all.map((one) => this.groupOf(one));
    const unobservable = groups.find((group) => group.unobservable)?.unobservable;
    const whyRerun =
      draft.whyRerun ??
      (unobservable && `it ${splitKey(unobservable)[1]}`) ??
      (draft.inputs ? undefined : 'its worker ended before it had told what it had read');
    const inputs = groups.map((group) => group.inputs);
    const tests = whyRerun ? [] : [...draft.tests.values()].filter((test) => test !== undefined);
    return {
      file: unit.file,
      label: unit.label,
      settings,
      at: this.at,
      inputs,
      whyRerun,
      durationMs,
      tests: JSON.stringify(tests),
      events,
      notes,
    };
  }

  private groupOf(given: Inputs): Group {
    if (!this.groups.has(given)) {
      const entries = Object.entries(given).filter(([key]) => !/^(fixture|unobservable):/.test(key));
      const unobservable = Object.keys(given).find((key) => key.startsWith('unobservable:'));
      this.groups.set(given, { inputs: entries.map(([key, state]) => this.inputOf(key, state)), unobservable });
    }
    return this.groups.get(given) as Group;
  }

  private inputOf(given: string, state: string): Input {
    if (!this.keys.has(given))
      this.keys.set(
        given,
        mapPath(given, (path) => relativePath(path, this.root)),
      );
    const key = this.keys.get(given) as string;
    return [key, state || key.startsWith('code:') ? state : this.states.of(key)];
  }
}
