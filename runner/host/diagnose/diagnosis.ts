// Finds out why one test has failed.
import { plural } from '../../../src/values/show.js';
import type { RunOptions } from '../../config/options.js';
import type { ResolvedOptions } from '../../config/project.js';
import { isUnsuccessful, labelOf, type OutcomeData, type ReportData } from '../../events/report.js';
import type { Failure, WorkerRecord } from '../stores/failure-orders.js';
import { underLoad } from './load.js';
import { narrow } from './narrow.js';
import { type Item, Stopped, type Trial, type Trials } from './trials.js';

const REPEATS = 20;
/** A slow test is repeated only as often as fits into this time. */
const REPEAT_MS = 3000;
const RUNS_TO_CALL_BROKEN = 3;
const RUNS_TO_COUNT = 10;
const RUNS_UNDER_LOAD = 5;
const CONFIRMATIONS = 2;

export interface Finding {
  readonly kind: 'broken' | 'flaky' | 'polluted' | 'dependent' | 'not reproduced';
  readonly summary: string;
  /** The tests and files after which it fails or passes. */
  readonly others?: readonly Item[];
  /** The last run of those with the test. */
  readonly trial?: Trial;
  /** How often the command that shows it must repeat the test. */
  readonly repeat?: number;
  readonly message?: string;
}

export interface Subject {
  readonly failure: Failure;
  readonly record: WorkerRecord;
  /** The options of the run in which it failed. */
  readonly options: ResolvedOptions;
  /** Returns the report of all tests in the usual order, in one worker. */
  usualRun(): Promise<ReportData>;
}

export class Diagnosis {
  private readonly own: Item;
  private readonly tried: string[] = [];
  private narrowedTo: string | undefined;
  private latest: OutcomeData | undefined;
  private message: string | undefined;
  private alone = { runs: 0, failures: 0 };

  constructor(
    private readonly subject: Subject,
    private readonly trials: Trials,
    private readonly progress: (line: string) => void,
  ) {
    this.own = { label: labelOf(subject.failure) as string, id: subject.failure.id };
  }

  async find(): Promise<Finding> {
    try {
      const finding = (await this.failsAlone(1)) ? await this.afterFailingAlone() : await this.afterPassingAlone();
      return { ...finding, message: this.message };
    } catch (thrown) {
      if (!(thrown instanceof Stopped)) throw thrown;
      const known = [...this.tried, this.narrowedTo ?? []].flat();
      return { kind: 'not reproduced', summary: ['the time ran out; raise --budget', ...known].join('; ') };
    }
  }

  private note(line: string): void {
    this.tried.push(line);
    this.progress(line);
  }

  private async afterFailingAlone(): Promise<Finding> {
    await this.failsAlone(RUNS_TO_CALL_BROKEN - 1);
    if (this.alone.failures < this.alone.runs) return this.countFailures();
    this.note(`it failed alone in all ${this.alone.runs} runs`);
    const providers = await this.usualPredecessors();
    const found = providers && (await this.fewest(providers, false));
    if (found) return { kind: 'dependent', summary: 'it fails alone, and passes after', ...found };
    // A test that fails nine times in ten would look broken so far.
    const { durationMs = 0 } = this.latest ?? {};
    if (durationMs * RUNS_TO_COUNT < REPEAT_MS || providers) await this.failsAlone(RUNS_TO_COUNT / 2 - this.alone.runs);
    if (this.alone.failures < this.alone.runs) return this.countFailures();
    return { kind: 'broken', summary: `it failed alone in all ${this.alone.runs} runs` };
  }

  private async afterPassingAlone(): Promise<Finding> {
    if (!this.latest) return { kind: 'not reproduced', summary: 'its file no longer has this test' };
    const repeat = Math.max(2, Math.min(REPEATS, Math.floor(REPEAT_MS / this.latest.durationMs)));
    const failedRepeat = (await this.fails([], { repeat })) ? this.latest?.attempts : undefined;
    if (failedRepeat !== undefined && (await this.failsAlone(RUNS_TO_COUNT - 1))) return this.countFailures();
    this.note(
      failedRepeat ? `it passed alone, but failed on repeat ${failedRepeat}` : `it passed alone ${repeat + 1} times`,
    );

    const earlier = this.realPredecessors();
    if (earlier.length > 0) {
      const isPolluted = await this.fails(earlier);
      const tests = plural(earlier.filter(({ id }) => id).length, 'test');
      this.note(`it ${isPolluted ? 'failed' : 'passed'} after the ${tests} that its worker had run`);
      const found = isPolluted && (await this.fewest(earlier, true));
      if (found) return { kind: 'polluted', summary: 'it passes alone, and fails after', ...found };
      if (isPolluted && (await this.failsAlone(RUNS_TO_COUNT - this.alone.runs))) return this.countFailures();
    }
    if (failedRepeat !== undefined)
      return { kind: 'flaky', summary: `it failed on repeat ${failedRepeat} of ${repeat} in one process`, repeat };
    return this.underLoad(repeat);
  }

  private async underLoad(repeat: number): Promise<Finding> {
    this.progress('running it under load');
    let failures = 0;
    await underLoad(async () => {
      for (let run = 0; run < RUNS_UNDER_LOAD; run++) if (await this.fails([], { repeat })) failures++;
    });
    if (failures > 0)
      return {
        kind: 'flaky',
        summary: `it failed alone in ${failures} of ${RUNS_UNDER_LOAD} runs under load, and never without`,
        repeat,
      };
    this.note(`it passed ${RUNS_UNDER_LOAD * repeat} times under load`);
    return { kind: 'not reproduced', summary: this.tried.join('; ') };
  }

  private async countFailures(): Promise<Finding> {
    await this.failsAlone(RUNS_TO_COUNT - this.alone.runs);
    return {
      kind: 'flaky',
      summary: `it failed alone in ${this.alone.failures} of ${this.alone.runs} runs`,
      repeat: REPEATS,
    };
  }

  /** Returns undefined if the result does not hold up, as happens by chance with a flaky test. */
  private async fewest(
    items: readonly Item[],
    toFail: boolean,
  ): Promise<Pick<Finding, 'others' | 'trial'> | undefined> {
    const others = await narrow(
      items,
      async (chosen) => (await this.fails(chosen, { shuffle: toFail && this.subject.record.shuffled })) === toFail,
      (left) => {
        this.narrowedTo = `narrowed to ${left.length} of ${items.length}, from ${left[0]?.id ?? left[0]?.label} on`;
        this.progress(`narrowed to ${left.length}`);
      },
    );
    let trial: Trial | undefined;
    for (let run = 0; run < CONFIRMATIONS; run++) {
      trial = await this.run(others, { shuffle: toFail && this.subject.record.shuffled }, true);
      if (this.hasFailed(trial) !== toFail)
        return void this.note('the tests that it was narrowed to did not do it again');
    }
    return (await this.failsAlone(1)) === toFail ? undefined : { others, trial };
  }

  /** What the test's worker had loaded and started when the test ended. */
  private realPredecessors(): Item[] {
    const { record, failure, options } = this.subject;
    const all = record.history.flatMap(({ file: label, ids }): Item[] => [
      { label },
      ...ids.map((id) => ({ label, id })),
    ]);
    const end = all.findIndex(({ id }) => id === failure.through) + 1;
    // Mocha loads every file before it runs any test.
    const loadsAll = options.projects.some(({ name, compat }) => name === failure.project && compat === 'mocha');
    const earlier = [...all.slice(0, end), ...all.slice(end).filter(({ id }) => loadsAll && !id)];
    return earlier.filter(({ label, id }) => (id ? id !== failure.id : label !== this.own.label));
  }

  /** The tests before it in the usual order, if it passes there. */
  private async usualPredecessors(): Promise<Item[] | undefined> {
    const { tests } = await this.subject.usualRun();
    const index = tests.findIndex(({ id }) => id === this.own.id);
    if (tests[index]?.status !== 'passed') return undefined;
    this.note('it passed when all tests ran in the usual order');
    const items = tests.slice(0, index).map((test) => ({ label: labelOf(test) as string, id: test.id }));
    return items.length > 0 ? items : undefined;
  }

  /** Returns whether any of these runs failed. */
  private async failsAlone(runs: number): Promise<boolean> {
    const before = this.alone.failures;
    for (let run = 0; run < runs; run++) {
      this.alone.failures += Number(await this.fails([]));
      this.alone.runs++;
    }
    return this.alone.failures > before;
  }

  private async fails(others: readonly Item[], more?: RunOptions): Promise<boolean> {
    return this.hasFailed(await this.run(others, more));
  }

  private run(others: readonly Item[], more?: RunOptions, seesChanges?: boolean): Promise<Trial> {
    const { options, record } = this.subject;
    const { label } = this.own;
    // Its own file comes last, so that the others have run by then.
    const items = [
      ...others.filter((one) => one.label !== label),
      ...others.filter((one) => one.label === label),
      this.own,
    ];
    return this.trials.run(
      options,
      items,
      { seed: record.seed, shuffle: record.shuffled ?? false, ...more },
      seesChanges,
    );
  }

  private hasFailed({ report }: Trial): boolean {
    this.latest = report.tests.find(({ id }) => id === this.own.id);
    // Without an outcome, its file has failed to load, or no longer has it.
    const errors = this.latest?.errors ?? report.errors.filter(({ reason }) => reason !== 'nothing-ran');
    this.message = errors[0]?.message.split('\n', 1)[0] ?? this.message;
    return this.latest ? isUnsuccessful(this.latest) : errors.length > 0;
  }
}
