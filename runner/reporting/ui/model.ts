import type { ViewDoubt, ViewError, ViewMessage, ViewOutcome } from './messages.js';

/** `outside` is an error outside any test. */
export const STATUSES = ['failed', 'errored', 'outside', 'flaky', 'passed', 'skipped', 'pending'] as const;

export type Status = (typeof STATUSES)[number];

/** A file, a suite, a test, or an error outside the tests. */
export interface Item {
  readonly key: string;
  readonly name: string;
  readonly file: string;
  readonly parent?: Item;
  readonly children?: Item[];
  /** Set only for a test. */
  readonly id?: string;
  /** The lower-case string that the text filter searches. */
  readonly searchText: string;
  outcome?: ViewOutcome;
}

export function statusOf({ outcome, id }: Item): Status {
  if (outcome && id === undefined) return 'outside';
  return !outcome ? 'pending' : outcome.status === 'passed' && outcome.retried ? 'flaky' : outcome.status;
}

export function isFailing(status: Status): boolean {
  return status === 'failed' || status === 'errored' || status === 'outside';
}

export function leavesOf(item: Item): Item[] {
  return item.children ? item.children.flatMap(leavesOf) : [item];
}

type Ending = Extract<ViewMessage, { type: 'end' }>;

/** The state of the runs so far, folded from their messages. */
export class Model {
  isRunning = false;
  /** The project's folder, where the tests ran. */
  root = '';
  ending: Ending | undefined;
  /** Whether the latest run has left out tests that an earlier one had. */
  private isPartial = false;
  private keptDoubts: ViewDoubt[] = [];
  private asked = new Map<string, readonly string[]>();
  private readonly byFile = new Map<string, Item>();
  private readonly projects = new Map<string, string>();
  private readonly byKey = new Map<string, Item>();

  get files(): Item[] {
    return [...this.byFile.values()].sort((a, b) => (a.file < b.file ? -1 : 1));
  }

  find(key: string | undefined): Item | undefined {
    return key === undefined ? undefined : this.byKey.get(key);
  }

  clear(): void {
    this.byFile.clear();
    this.byKey.clear();
  }

  apply(message: ViewMessage): void {
    switch (message.type) {
      case 'files': {
        const kept = new Set(message.files);
        for (const file of this.byFile.keys()) if (file !== '' && !kept.has(file)) this.drop(file);
        break;
      }
      case 'start':
        this.start(message);
        break;
      case 'tests': {
        if (message.project) this.projects.set(message.file, message.project);
        const gone = new Set(message.tests.length > 0 ? this.asked.get(message.file) : []);
        for (const [id] of message.tests) gone.delete(id);
        if (gone.size > 0) this.prune(message.file, ({ id }) => id !== undefined && gone.has(id));
        for (const [id, name, suite] of message.tests) this.addTest(message.file, id, name, suite).outcome = undefined;
        break;
      }
      case 'outcome': {
        const test = this.byKey.get(`test ${message.id}`);
        if (test) test.outcome = message.outcome;
        break;
      }
      case 'error':
        this.addError(message.file, message.error);
        break;
      case 'end':
        this.isRunning = false;
        this.ending = this.isPartial ? this.withEarlier(message) : message;
    }
  }

  private start({ root, fullFiles, partialFiles }: Extract<ViewMessage, { type: 'start' }>): void {
    const rerun = new Set(fullFiles);
    this.isRunning = true;
    this.root = root;
    this.asked = new Map(partialFiles);
    this.isPartial = [...this.byFile.keys()].some(
      (file) => file !== '' && !rerun.has(file) && this.asked.get(file)?.length !== 0,
    );
    const isRerun = (id: string): boolean => {
      const file = this.byKey.get(`test ${id}`)?.file;
      return file === undefined || rerun.has(file) || (this.asked.get(file)?.includes(id) ?? false);
    };
    this.keptDoubts = (this.ending?.doubts ?? []).flatMap(({ tests = [], ...doubt }) => {
      const others = tests.filter((id) => !isRerun(id));
      return others.length > 0 || (tests.length === 0 && !rerun.has(doubt.place?.file ?? ''))
        ? { ...doubt, tests: others }
        : [];
    });
    for (const file of fullFiles) this.drop(file);
    this.prune('', ({ outcome }) => !(this.isPartial && outcome?.errors?.[0]?.isCoverageError));
    if (this.byFile.get('')?.children?.length === 0) this.drop('');
    // A file's error stays until the file runs again, and under a filter it never runs in full, so clear it here.
    for (const [file, ids] of partialFiles) if (ids.length === 0) this.prune(file, ({ id }) => id === undefined);
  }

  /** After a partial rerun, keeps the other tests' doubts and the last full run's coverage. */
  private withEarlier(ending: Ending): Ending {
    const doubts = new Map<string, ViewDoubt>();
    for (const doubt of [...this.keptDoubts, ...(ending.doubts ?? [])]) {
      const cause = JSON.stringify([doubt.text, doubt.place]);
      doubts.set(cause, {
        ...doubt,
        tests: [...new Set([...(doubts.get(cause)?.tests ?? []), ...(doubt.tests ?? [])])],
      });
    }
    return { ...ending, doubts: [...doubts.values()], coverage: this.ending?.coverage };
  }

  private prune(file: string, isGone: (leaf: Item) => boolean): void {
    const item = this.byFile.get(file);
    for (const leaf of item ? leavesOf(item).filter(isGone) : []) {
      leaf.parent?.children?.splice(leaf.parent.children.indexOf(leaf), 1);
      this.byKey.delete(leaf.key);
    }
  }

  private drop(file: string): void {
    const forget = ({ key, children = [] }: Item): void => {
      this.byKey.delete(key);
      children.forEach(forget);
    };
    const item = this.byFile.get(file);
    if (item) forget(item);
    this.byFile.delete(file);
  }

  private add(item: Item): Item {
    if (this.byKey.has(item.key)) return this.byKey.get(item.key) as Item;
    this.byKey.set(item.key, item);
    item.parent?.children?.push(item);
    return item;
  }

  /** Puts the file's project before a path or an id, unless it is there already. */
  private withProject(file: string, text: string): string {
    const prefix = this.projects.has(file) ? `[${this.projects.get(file)}] ` : '';
    return text.startsWith(prefix) ? text : prefix + text;
  }

  private fileItem(file: string): Item {
    const item =
      this.byFile.get(file) ??
      this.add({
        key: `file ${file}`,
        name: this.withProject(file, file) || 'this run',
        file,
        children: [],
        searchText: '',
      });
    this.byFile.set(file, item);
    return item;
  }

  private addTest(file: string, id: string, name: string, suite: readonly string[]): Item {
    let parent = this.fileItem(file);
    for (const part of suite) {
      const key = `${parent.key}\0${part}`;
      parent = this.byKey.get(key) ?? this.add({ key, name: part, file, parent, children: [], searchText: '' });
    }
    return this.add({
      key: `test ${id}`,
      id,
      name,
      file,
      parent,
      searchText: this.withProject(file, id).toLowerCase(),
    });
  }

  private addError(file: string, error: ViewError): void {
    const name = error.text.split('\n', 1)[0] as string;
    const outcome: ViewOutcome = { status: 'errored', durationMs: 0, errors: [error] };
    this.add({
      key: `error ${file} ${error.verboseText ?? error.text}`,
      name,
      file,
      parent: this.fileItem(file),
      searchText: `${file} ${name}`.toLowerCase(),
      outcome,
    });
  }
}
