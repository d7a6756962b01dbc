import { NO_COLOURS, type Palette } from '../../../src/errors/render.js';
import { realTime } from '../../../src/platform/real-time.js';
import type { RunEvent } from '../../events/events.js';
import { countTests } from '../../events/report.js';
import type { ReporterContext } from '../../events/reporter.js';
import { countsLine } from './summary.js';
import { formatDuration, oneLine } from './text.js';

const REDRAW_MS = 100;
const ERASE_LINE = '\r\x1b[2K';

/** The line at the bottom of a terminal that shows how far the run is, and the test that has been running longest. */
export class Progress {
  private readonly counts = countTests([]);
  private readonly running = new Set<string>();
  private readonly startedAt = realTime.now();
  private timer: NodeJS.Timeout | undefined;
  private files = { done: 0, all: 0 };
  private drawn = false;

  constructor(
    private readonly context: ReporterContext,
    private readonly palette: Palette,
  ) {}

  onEvent(event: RunEvent): void {
    if (event.type === 'testStart') this.running.add(event.test.id);
    else if (event.type === 'testEnd') {
      this.running.delete(event.outcome.id);
      this.counts[event.outcome.status]++;
    } else if (event.type === 'fileEnd') this.files.done++;
    else if (event.type === 'runStart' && event.files.length > 0) {
      this.files = { done: 0, all: event.files.length };
      this.timer = setInterval(() => this.draw(), REDRAW_MS).unref();
    } else if (event.type === 'runEnd') clearInterval(this.timer);
  }

  /** Prints text above the progress line. */
  write(text: string): void {
    this.context.write(this.drawn ? ERASE_LINE + text : text);
    this.drawn = false;
  }

  private draw(): void {
    const [oldest = ''] = this.running;
    const elapsed = formatDuration(realTime.now() - this.startedAt);
    const line = `${this.files.done}/${this.files.all} files, ${countsLine(this.counts, NO_COLOURS)}, ${elapsed}  ${oneLine(oldest)}`;
    // A line that wrapped could not be erased; a character outside Latin may take two columns.
    let room = (this.context.terminal?.columns || 80) - 1;
    const fitting = [...line].filter((character) => {
      room -= character > '\u10ff' ? 2 : 1;
      return room >= 0;
    });
    this.context.write(ERASE_LINE + this.palette.dim(fitting.join('')));
    this.drawn = true;
  }
}
