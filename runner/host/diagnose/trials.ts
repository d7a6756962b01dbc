// Runs chosen tests in a chosen order, in one new worker, and leaves no trace in any store.
import { realTime } from '../../../src/platform/real-time.js';
import type { RunOptions } from '../../config/options.js';
import type { ResolvedOptions } from '../../config/project.js';
import type { ReportData } from '../../events/report.js';
import { HostRun } from '../host-run.js';
import type { SignalSource } from '../live/signal-source.js';

/** A test, or without an id only the loading of its file. */
export interface Item {
  readonly label: string;
  readonly id?: string;
}

export interface Trial {
  readonly report: ReportData;
  /** By the id of a test or the name of a file, without a project: what it has left changed. */
  readonly changes: ReadonlyMap<string, readonly string[]>;
}

/** Thrown when the time budget is used up, or the user interrupts. */
export class Stopped extends Error {}

export class Trials {
  count = 0;
  private readonly endsAt: number;

  constructor(
    budgetMs: number,
    private readonly signals: SignalSource,
  ) {
    this.endsAt = realTime.now() + budgetMs;
  }

  /** @param items Undefined runs every test of the options, in the usual order. */
  async run(
    options: ResolvedOptions,
    items: readonly Item[] | undefined,
    more: RunOptions = {},
    seesChanges = false,
  ): Promise<Trial> {
    const leftMs = this.endsAt - realTime.now();
    if (leftMs <= 0 || this.signals.exitCode) throw new Stopped();
    this.count++;
    const only = items && new Map<string, Set<string>>();
    for (const { label, id } of items ?? []) {
      if (!only?.has(label)) only?.set(label, new Set());
      if (id !== undefined) only?.get(label)?.add(id);
    }
    const overrides = { bail: false, retries: 0, repeat: 1, ...options.overrides, ...more };
    const changes = new Map<string, readonly string[]>();
    const run = new HostRun(
      {
        ...options,
        ...overrides,
        projects: options.projects,
        overrides,
        keepOrder: true,
        coverage: false,
        capture: true,
        failOnFlaky: false,
        reporters: [{ onEvent: () => {} }],
      },
      {
        only,
        isTrial: true,
        writesNoSnapshots: true,
        onChanges: seesChanges ? (id, labels) => changes.set(id, labels) : undefined,
      },
    );
    const timer = setTimeout(() => run.interrupt('the time budget'), Math.min(leftMs, 2 ** 31 - 1));
    this.signals.running = run;
    try {
      const report = await run.execute();
      if (report.interrupted) throw new Stopped();
      return { report, changes };
    } finally {
      clearTimeout(timer);
      this.signals.running = undefined;
    }
  }
}
