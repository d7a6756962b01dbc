import { MAX_OUTPUT_PER_RUN } from '../../src/context/limits.js';
import type { RunEvent } from '../events/events.js';

/** How much of the end of each output is kept once the run has exceeded its output limit. */
const LAST_CHARACTERS = 2000;

/** Keeps a run whose tests all print a lot from filling the host's memory. */
export class OutputBudget {
  private kept = 0;

  limit(event: RunEvent): RunEvent {
    if (event.type === 'output') return { ...event, text: this.keep(event.text) };
    if (event.type !== 'testEnd' || !event.outcome.output) return event;
    return { ...event, outcome: { ...event.outcome, output: this.keep(event.outcome.output) } };
  }

  private keep(text: string): string {
    this.kept += text.length;
    if (this.kept <= MAX_OUTPUT_PER_RUN || text.length <= LAST_CHARACTERS) return text;
    // Through a buffer, because a slice would keep the whole text alive.
    const end = Buffer.from(text.slice(-LAST_CHARACTERS)).toString();
    return `… the run has printed more than ${MAX_OUTPUT_PER_RUN / 2 ** 20} MiB, so only the end of this is kept …\n${end}`;
  }
}
