// Watches the project's files, and reports each save once.
import type { Stats } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { stampOf, statOf } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { describeThrown } from '../../../src/values/show.js';
import { isSkippedFolder } from '../selection/discovery.js';
import { isIgnored, rulesAbove, withRulesOf } from '../selection/git-ignore.js';

/** The debounce delay. One save is often several events, and a checkout is many. */
const DEBOUNCE_MS = 15;
/** The delay for an empty file. A save in place truncates first, and a busy machine may be slow to write the rest. */
const EMPTY_FILE_DEBOUNCE_MS = 300;
/** For this long after an event, chokidar drops further events for the same file. */
const THROTTLED_MS = 80;
/** The short-lived temporary files of decotest's atomic writes. */
const TEMP_FILE = /\.\d+-\w+\.tmp$/;

export class FileChanges {
  private changed = new Set<string>();
  /** Whether any of the changed files was added or deleted. */
  hasAddedOrDeleted = false;
  private readonly rules: ReturnType<typeof withRulesOf>;
  /** Imported files, which are watched even in folders that test discovery skips. */
  private readonly included = new Set<string>();
  private readonly stamps = new Map<string, string>();
  private watcher: FSWatcher | undefined;
  private timer: NodeJS.Timeout | undefined;

  /** @param onQuiet Called once a burst of changes has ended. */
  constructor(
    private readonly root: string,
    private readonly onQuiet: () => void,
    private readonly isRelevant: (path: string) => boolean,
  ) {
    this.rules = withRulesOf(root, rulesAbove(root, root));
  }

  /** The files that have changed since `forget`. */
  get paths(): string[] {
    return [...this.changed];
  }

  /** Marks the changes so far as handled. Call it before reading the files. */
  forget(): void {
    for (const path of this.changed) this.stamps.set(path, stampOf(statOf(path)));
    this.changed = new Set();
    this.hasAddedOrDeleted = false;
  }

  async start(imported: readonly string[]): Promise<void> {
    const { watch } = await import('chokidar');
    const watcher = watch([this.root, ...this.addIncluded(imported)], {
      ignored: (path, stats) => this.isUnwatched(resolve(path), stats),
      ignoreInitial: true,
      ignorePermissionErrors: true,
    });
    this.watcher = watcher;
    watcher.on('all', (event, given) => {
      const path = resolve(given);
      if (event.endsWith('Dir') || TEMP_FILE.test(basename(path)) || !this.isRelevant(path)) return;
      this.hasAddedOrDeleted ||= event !== 'change';
      this.recordChange(path);
      setTimeout(() => this.recordChange(path), THROTTLED_MS).unref();
    });
    watcher.on('error', (thrown) =>
      process.stderr.write(`decotest: some changes will go unseen: ${describeThrown(thrown)}\n`),
    );
    await new Promise<void>((ready) => watcher.once('ready', ready));
  }

  include(imported: readonly string[]): void {
    this.watcher?.add(this.addIncluded(imported));
  }

  async close(): Promise<void> {
    clearTimeout(this.timer);
    await this.watcher?.close();
  }

  /** Adds files to `included`, and returns those that the watcher had been ignoring. */
  private addIncluded(files: readonly string[]): string[] {
    const fresh = files.filter((file) => !this.included.has(file));
    const hidden = fresh.filter((file) => this.isUnwatched(file, { isDirectory: () => false }));
    for (const file of fresh) this.included.add(file);
    return hidden;
  }

  private isUnwatched(path: string, stats: Pick<Stats, 'isDirectory'> | undefined): boolean {
    const { root } = this;
    if (path === root || this.included.has(path) || !stats) return false;
    if (!path.startsWith(root.endsWith(sep) ? root : root + sep)) return true;
    const folders = relativePath(stats.isDirectory() ? path : dirname(path), root).split('/');
    return folders.some(isSkippedFolder) || isIgnored(path, stats.isDirectory(), this.rules);
  }

  private recordChange(path: string): void {
    const stats = statOf(path);
    const stamp = stampOf(stats);
    // One save may be reported twice, the second time after the run that it triggered.
    if (this.stamps.get(path) === stamp) return;
    this.stamps.set(path, stamp);
    this.changed.add(path);
    clearTimeout(this.timer);
    this.timer = setTimeout(this.onQuiet, stats?.size === 0 ? EMPTY_FILE_DEBOUNCE_MS : DEBOUNCE_MS);
  }
}
