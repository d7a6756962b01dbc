import type { Doubt } from '../../src/context/doubt.js';
import type { RunEvent } from './events.js';
import {
  type FixtureTime,
  fileRefOf,
  labelOf,
  type OutcomeData,
  type ReportData,
  roundMs,
  summarise,
  type TestRef,
} from './report.js';

const MAX_SLOWEST_FIXTURES = 20;

interface FileState {
  tests: TestRef[];
  errors: ReportData['errors'];
  doubts: (Doubt & { file?: string })[];
  output: string;
  ended?: NonNullable<ReportData['files']>[number];
}

/** Folds a run's events into its report, in an order that does not depend on how the workers were scheduled. */
export class ReportBuilder {
  private readonly files = new Map<string | undefined, FileState>();
  private readonly outcomes = new Map<string, OutcomeData>();
  private readonly warnings = new Set<string>();
  private readonly fixtures: FixtureTime[] = [];
  private seed: number | undefined;
  private rerunFlags: string[] | undefined;

  add(event: RunEvent): void {
    switch (event.type) {
      case 'testEnd':
        this.outcomes.set(event.outcome.id, event.outcome);
        break;
      case 'runStart':
        this.seed = event.seed;
        this.rerunFlags = event.rerunFlags;
        for (const file of event.labels ?? event.files) this.stateOf(file);
        break;
      case 'collected': {
        const state = this.stateOf(labelOf(event));
        state.tests = state.tests.concat(event.tests);
        break;
      }
      case 'error':
        this.stateOf(labelOf(event)).errors.push({ ...event.error, ...fileRefOf(event) });
        break;
      case 'doubt':
        this.stateOf(labelOf(event)).doubts.push({ ...event.doubt, file: event.file });
        break;
      case 'output':
        this.stateOf(labelOf(event)).output += event.text;
        break;
      case 'warning':
        this.warnings.add(event.message);
        break;
      case 'fixtureTimes':
        this.fixtures.push(...event.times);
        break;
      case 'fileEnd':
        this.stateOf(labelOf(event)).ended = { ...fileRefOf(event), durationMs: roundMs(event.durationMs) };
        break;
    }
  }

  build(durationMs: number): ReportData {
    const states = [...this.files.values()];
    const tests = states.flatMap(({ tests }) => tests.flatMap(({ id }) => this.outcomes.get(id) ?? []));
    const errors = states.flatMap(({ errors, output }) =>
      errors.map((error, index) => (index === 0 && output ? { ...error, output } : error)),
    );
    return {
      ...summarise(
        tests,
        errors,
        states.flatMap(({ doubts }) => doubts),
        durationMs,
      ),
      warnings: [...this.warnings],
      files: states.flatMap(({ ended }) => ended ?? []),
      fixtures: slowestFixtures(this.fixtures),
      seed: this.seed,
      ...(this.rerunFlags && { rerunFlags: this.rerunFlags }),
    };
  }

  private stateOf(file: string | undefined): FileState {
    if (!this.files.has(file)) this.files.set(file, { tests: [], errors: [], doubts: [], output: '' });
    return this.files.get(file) as FileState;
  }
}

function slowestFixtures(times: readonly FixtureTime[]): FixtureTime[] {
  const total = ({ setupMs, teardownMs }: FixtureTime): number => setupMs + teardownMs;
  return times.toSorted((a, b) => total(b) - total(a)).slice(0, MAX_SLOWEST_FIXTURES);
}
