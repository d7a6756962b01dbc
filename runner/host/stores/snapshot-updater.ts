import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { ErrorData } from '../../../src/errors/error-data.js';
import { isFile, statOf } from '../../../src/platform/files.js';
import { type SnapshotKey, snapshotPathOf } from '../../../src/snapshots/file.js';
import type { SnapshotRecord } from '../../../src/snapshots/log.js';
import { type SnapshotCounts, SnapshotWriter } from '../../../src/snapshots/writer.js';
import { relativePath } from '../../../src/source/location.js';
import type { Emit, RunEvent } from '../../events/events.js';
import { type OutcomeData, runError, titleOf } from '../../events/report.js';

interface UpdaterOptions {
  readonly root: string;
  readonly update: boolean;
  /** Whether the run includes all of the file's tests, so that a snapshot with an unknown title is obsolete. */
  runsAllTests(file: string): boolean;
  /** How many projects have the file. They share its snapshots. */
  copiesOf(file: string): number;
}

/** Writes the workers' snapshots, and decides from the run's events which stored ones are obsolete. */
export class SnapshotUpdater {
  private readonly errors: ErrorData[] = [];
  private readonly writer = new SnapshotWriter((error) => this.errors.push(error.toJSON()));
  private rewrite: (() => void) | undefined;
  private readonly outcomes = new Map<string | undefined, OutcomeData[]>();
  private readonly broken = new Set<string | undefined>();
  private readonly usedKeys = new Map<string, Set<SnapshotKey>>();
  private readonly endings = new Map<string, number>();
  private readonly sharedTexts = new Map<string, string | undefined>();
  private readonly folders = new Set<string>();

  constructor(private readonly options: UpdaterOptions) {}

  addRecord(record: SnapshotRecord): void {
    this.writer.take(record);
    for (const { path, key, text } of record.used) {
      if (this.isShared(path)) this.compareProjects(path, record.title, key, text);
      const id = `${path}\0${record.title}`;
      this.usedKeys.set(id, (this.usedKeys.get(id) ?? new Set<SnapshotKey>()).add(key));
    }
  }

  /** Adds the counts of snapshots that a compat runner's own library wrote. */
  addCounts(counts: SnapshotCounts): void {
    for (const key of Object.keys(counts) as (keyof SnapshotCounts)[]) this.writer.counts[key] += counts[key];
  }

  onEvent(event: RunEvent): void {
    if (event.type === 'testEnd') this.outcomes.get(event.outcome.file)?.push(event.outcome);
    else if (event.type === 'fileStart') this.outcomes.set(event.file, this.outcomes.get(event.file) ?? []);
    else if (event.type === 'error' || (event.type === 'warning' && event.file)) this.broken.add(event.file);
    else if (event.type === 'fileEnd') this.finishFile(event.file);
  }

  /** A file that did not run says nothing of its own snapshots, but its folder may hold those of a deleted file. */
  skipFile(file: string): void {
    this.folders.add(dirname(snapshotPathOf(resolve(this.options.root, file))));
  }

  /** Writes the remaining snapshot files, and returns the counts unless they are all zero. */
  finish(isEverything: boolean, emit: Emit): SnapshotCounts | undefined {
    // A broken file may be one that was renamed.
    if (isEverything && this.broken.size === 0) this.finishOrphans();
    this.rewrite = this.writer.finish();
    for (const error of this.errors.splice(0)) emit({ type: 'error', error });
    const { counts } = this.writer;
    return Object.values(counts).some(Boolean) ? counts : undefined;
  }

  /** Writes the inline snapshots, and returns any errors. */
  rewriteSources(): ErrorData[] {
    this.rewrite?.();
    return this.errors;
  }

  private isShared(path: string): boolean {
    const testFile = join(dirname(dirname(path)), basename(path).replace(/(\.module)?\.snap$/, ''));
    return this.options.copiesOf(relativePath(testFile, this.options.root)) > 1;
  }

  /** One stored snapshot cannot be right for two projects that see different values. `text` is absent if it matched. */
  private compareProjects(path: string, title: string, key: SnapshotKey, text: string | undefined): void {
    const id = JSON.stringify([path, title, key]);
    if (!this.sharedTexts.has(id)) this.sharedTexts.set(id, text);
    else if (this.sharedTexts.get(id) !== text)
      this.errors.push(
        runError(
          `a snapshot of \`${title}\` differs between the projects that share ${relativePath(path, this.options.root)}; give it a name that tells them apart`,
        ),
      );
  }

  /** Deals with the snapshot files whose test file is gone, in the folders of the files that ran. */
  private finishOrphans(): void {
    for (const folder of this.folders) {
      for (const name of statOf(folder)?.isDirectory() ? readdirSync(folder) : []) {
        const source = join(dirname(folder), basename(name).replace(/(\.module)?\.snap$/, ''));
        if (name.endsWith('.snap') && !statOf(source))
          this.writer.writeFile(join(folder, name), () => true, this.options.update);
      }
    }
  }

  private finishFile(file: string): void {
    const { root, update, runsAllTests, copiesOf } = this.options;
    this.endings.set(file, (this.endings.get(file) ?? 0) + 1);
    // Another project may yet use a snapshot that this one has not.
    if (this.endings.get(file) !== copiesOf(file)) return;
    const outcomes = this.outcomes.get(file) ?? [];
    this.outcomes.delete(file);
    const path = snapshotPathOf(resolve(root, file));
    this.folders.add(dirname(path));
    if (!isFile(path) && this.usedKeys.size === 0) return;

    const passedFirst = outcomes.toSorted((a, b) => Number(b.status === 'passed') - Number(a.status === 'passed'));
    const byTitle = new Map(passedFirst.map((outcome) => [titleOf(outcome), outcome]));
    // A test whose fixtures cannot be planned is reported under its bare name, so its cases' titles are unknown.
    const isBroken = this.broken.has(file) || outcomes.some(({ errors }) => errors[0]?.kind === 'Setup');
    const skipped = outcomes.filter(({ status }) => status === 'skipped').map(titleOf);
    const knowsAllTests = runsAllTests(file) && !isBroken && outcomes.length > 0;
    const isObsolete = (title: string, key: SnapshotKey): boolean => {
      const outcome = byTitle.get(title);
      if (!outcome) return knowsAllTests && !skipped.some((bare) => title.startsWith(`${bare}[`));
      return (
        outcome.status === 'passed' && !outcome.failedAsExpected && !this.usedKeys.get(`${path}\0${title}`)?.has(key)
      );
    };
    this.writer.writeFile(path, isObsolete, update);
  }
}
