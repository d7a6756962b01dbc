import type { ErrorData } from '../../src/errors/error-data.js';
import { NO_COLOURS } from '../../src/errors/render.js';
import type { RunEvent } from '../events/events.js';
import type { OutcomeData } from '../events/report.js';
import { isUnsuccessful } from '../events/report.js';
import type { ViewError, ViewMessage, ViewOutcome } from '../page/messages.js';
import { codeFrame } from './code-frame.js';
import { doubtText, renderDoubts } from './doubts.js';
import { rerunCommand } from './rerun.js';
import { printable } from './text.js';

/** Turns a run's events into what the page is told. */
export class ViewFeed {
  private readonly output = new Map<string | undefined, string>();
  private rerunFlags: string[] | undefined;

  constructor(
    private readonly root: string,
    private readonly send: (message: ViewMessage) => void,
    private readonly askedFor: (file: string) => readonly string[] | 'all' = () => 'all',
  ) {}

  take(event: RunEvent): void {
    const { send } = this;
    if (event.type === 'runStart') {
      this.rerunFlags = event.rerunFlags;
      const asked = event.files.map((file) => [file, this.askedFor(file)] as const);
      const whole = asked.flatMap(([file, ids]) => (ids === 'all' ? file : []));
      send({ type: 'start', whole, partly: asked.flatMap(([file, ids]) => (ids === 'all' ? [] : [[file, ids]])) });
    } else if (event.type === 'collected')
      send({
        type: 'tests',
        file: event.file ?? '',
        tests: event.tests.map(({ id, name, suite }) => [id, name, suite]),
      });
    else if (event.type === 'testEnd')
      send({ type: 'outcome', id: event.outcome.id, outcome: this.outcomeOf(event.outcome) });
    else if (event.type === 'output') this.output.set(event.file, (this.output.get(event.file) ?? '') + event.text);
    else if (event.type === 'error') {
      const { text, frame } = this.errorOf(event.error);
      const output = this.output.get(event.file);
      this.output.delete(event.file);
      send({
        type: 'error',
        file: event.file ?? '',
        error: { text: output ? `${text}\n\noutput:\n${printable(output)}` : text, frame },
      });
    } else if (event.type === 'runEnd') {
      const { durationMs, warnings = [], doubts = [], interrupted } = event.report;
      send({
        type: 'end',
        durationMs,
        warnings,
        interrupted,
        doubts: doubts.map((doubt) => printable(renderDoubts([doubt], NO_COLOURS).trim())),
      });
    }
  }

  private errorOf({ rendered, location }: ErrorData): ViewError {
    return { text: printable(rendered), frame: location && codeFrame(location, this.root, NO_COLOURS) };
  }

  private outcomeOf(test: OutcomeData): ViewOutcome {
    const { status, durationMs, errors, retriedErrors, skipReason, output, timing } = test;
    return {
      status,
      durationMs,
      skipReason,
      doubts: test.doubts?.map((doubt) => printable(doubtText(doubt))),
      errors: errors.length > 0 ? errors.map((error) => this.errorOf(error)) : undefined,
      retried: retriedErrors?.map((error) => this.errorOf(error)),
      output: output ? printable(output) : undefined,
      timing: timing && [timing.startedAt, timing.setupMs, timing.bodyMs, timing.teardownMs],
      rerun: isUnsuccessful(test) ? rerunCommand(test, this.rerunFlags) : undefined,
    };
  }
}
