// The run's status and counts, worded as in the terminal.
import { button, duration, el, plural } from './dom.js';
import { leavesOf, type Model, STATUSES, type Status } from './model.js';
import type { Counts } from './rows.js';

function counted(counts: Counts, status: Status): string {
  return status === 'outside' ? `${plural(counts.outside, 'error')} outside tests` : `${counts[status]} ${status}`;
}

function statusText(
  { isRunning, ending, files }: Model,
  counts: Counts,
  isConnected: boolean,
): [text: string, kind: Status] {
  if (!isConnected) return ['decotest has ended; this is the last that it sent', 'errored'];
  if (isRunning || !ending) return ['Running…', 'pending'];
  if (ending.interrupted) return [`Interrupted by ${ending.interrupted}`, 'errored'];
  const failing = counts.failed + counts.errored;
  const teardowns = files.flatMap(leavesOf).filter(({ outcome }) => outcome?.hasBrokenTeardown).length;
  const faults = [
    failing > 0 && `${failing} not passing`,
    teardowns > 0 && plural(teardowns, 'broken teardown'),
    counts.outside > 0 && counted(counts, 'outside'),
  ].filter(Boolean);
  const notes = [
    counts.pending > 0 && `${counts.pending} not run`,
    ending.updatedSnapshots && `${plural(ending.updatedSnapshots, 'snapshot')} updated`,
    `last run ${duration(ending.durationMs)}`,
  ];
  return [
    [faults.join(', ') || 'No failures', ...notes].filter(Boolean).join(' · '),
    faults.length > 0 ? 'failed' : counts.pending > 0 ? 'pending' : 'passed',
  ];
}

export class StatusBar {
  readonly state = el('p', { class: 'state', role: 'status' });
  readonly chips: HTMLButtonElement[];
  readonly overview: HTMLButtonElement;

  constructor(toggle: (status: Status) => void, showOverview: () => void) {
    this.chips = STATUSES.map((status) => button('', () => toggle(status), { class: `chip ${status}` }));
    this.overview = button('', showOverview, { 'aria-keyshortcuts': 'o' });
  }

  draw(model: Model, counts: Counts, pressed: ReadonlySet<Status>, isConnected: boolean): void {
    for (const [index, status] of STATUSES.entries()) {
      const chip = this.chips[index] as HTMLButtonElement;
      chip.textContent = counted(counts, status);
      chip.setAttribute('aria-pressed', String(pressed.has(status)));
      chip.hidden = counts[status] === 0 && !pressed.has(status);
    }
    const { doubts = [], coverage } = model.ending ?? {};
    const facts = [
      'Overview',
      doubts.length > 0 && plural(doubts.length, 'doubt'),
      coverage && `${coverage.lines}% of lines${coverage.stale ? ' (out of date)' : ''}`,
    ];
    this.overview.textContent = facts.filter(Boolean).join(' · ');
    this.overview.className = doubts.length > 0 ? 'doubted' : '';
    const [verdict, kind] = statusText(model, counts, isConnected);
    if (this.state.textContent !== verdict) this.state.textContent = verdict;
    this.state.className = `state ${kind}`;
    document.title = `${verdict} · decotest`;
  }
}
