// Encodes a worker's messages for the journal, and decodes them.
import type { Stage } from '../../src/steps/stage.js';
import type { TestRef } from '../events/report.js';
import type { Message } from './messages.js';

/**
 * A line of the journal. Nearly all messages say that a test started, entered a stage or passed. Serialising those in
 * full would take longer than a fast test, so they are sent as numbers. Times are in hundredths of a millisecond.
 */
export type Line =
  | Message
  | [kind: typeof STARTED, test: number]
  | [
      kind: typeof PASSED,
      test: number,
      duration: number,
      startedAt: number,
      setup: number,
      body: number,
      teardown: number,
    ]
  /** An index into the stages already sent in full since the file started. */
  | number;

const STARTED = 0;
const PASSED = 1;

const ticks = (ms: number): number => Math.round(ms * 100);

export class Encoder {
  private tests = new Map<string, number>();
  private stages = new Map<Stage, number>();
  private epoch: number | undefined;

  constructor(private readonly stringify: (message: Message) => string) {}

  encode(message: Message): string {
    if (message.type === 'stage') {
      const known = this.stages.get(message.stage);
      if (known !== undefined) return `${known}`;
      this.stages.set(message.stage, this.stages.size);
    } else if (message.type === 'testStart') {
      return `[${STARTED},${this.tests.get(message.test.id)}]`;
    } else if (message.type === 'testEnd') {
      const { id, status, attempts, output, durationMs, timing, failedAsExpected, doubts, fixtureGraph } =
        message.outcome;
      if (
        timing &&
        this.epoch !== undefined &&
        status === 'passed' &&
        attempts === 1 &&
        output === '' &&
        !failedAsExpected &&
        !doubts &&
        !fixtureGraph
      ) {
        const phases = `${ticks(timing.setupMs)},${ticks(timing.bodyMs)},${ticks(timing.teardownMs)}`;
        return `[${PASSED},${this.tests.get(id)},${ticks(durationMs)},${ticks(timing.startedAt - this.epoch)},${phases}]`;
      }
      this.epoch ??= timing?.startedAt;
    } else if (message.type === 'collected') {
      this.tests = new Map(message.tests.map(({ id }, index) => [id, index]));
    } else if (message.type === 'fileStart') this.stages = new Map();
    return this.stringify(message);
  }
}

export class Decoder {
  private tests: TestRef[] = [];
  private stages: { type: 'stage'; stage: Stage }[] = [];
  private epoch: number | undefined;

  decode(line: Line): Message {
    if (typeof line === 'number') return this.stages[line] as Message;
    if (!Array.isArray(line)) {
      if (line.type === 'stage') this.stages.push(line);
      else if (line.type === 'testEnd') this.epoch ??= line.outcome.timing?.startedAt;
      else if (line.type === 'collected') this.tests = line.tests;
      else if (line.type === 'fileStart') this.stages = [];
      return line;
    }
    const test = this.tests[line[1]] as TestRef;
    if (line[0] === STARTED) return { type: 'testStart', test };
    const { id, file, suite, name, location } = test;
    const startedAt = (ticks(this.epoch as number) + line[3]) / 100;
    const timing = { startedAt, setupMs: line[4] / 100, bodyMs: line[5] / 100, teardownMs: line[6] / 100 };
    return {
      type: 'testEnd',
      outcome: {
        id,
        file,
        suite,
        name,
        location,
        status: 'passed',
        durationMs: line[2] / 100,
        attempts: 1,
        errors: [],
        output: '',
        timing,
        // The host sets this next, and a property that is added later costs an allocation.
        worker: undefined,
      },
    };
  }
}
