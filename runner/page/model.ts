import type { ViewError, ViewMessage, ViewOutcome } from './messages.js';

/** `outside` is an error of no one test. */
export const STATUSES = ['failed', 'errored', 'outside', 'flaky', 'passed', 'skipped', 'pending'] as const;

export type Status = (typeof STATUSES)[number];

/** A file, a suite, a test, or an error outside the tests. */
export interface Item {
  readonly key: string;
  readonly name: string;
  readonly file: string;
  readonly parent?: Item;
  readonly children?: Item[];
  /** A test's. */
  readonly id?: string;
  /** What the text filter looks in. */
  readonly searched: string;
  outcome?: ViewOutcome;
}

export function statusOf({ outcome, id }: Item): Status {
  if (outcome && id === undefined) return 'outside';
  return !outcome ? 'pending' : outcome.status === 'passed' && outcome.retried ? 'flaky' : outcome.status;
}

export function isBad(status: Status): boolean {
  return status === 'failed' || status === 'errored' || status === 'outside';
}

export function leavesOf(item: Item): Item[] {
  return item.children ? item.children.flatMap(leavesOf) : [item];
}

/** The state of the runs so far, folded from their messages. */
export class Model {
  isRunning = false;
  /** The project's folder, where the tests ran. */
  root = '';
  ending: Extract<ViewMessage, { type: 'end' }> | undefined;
  private asked = new Map<string, readonly string[]>();
  private readonly byFile = new Map<string, Item>();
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

  take(message: ViewMessage): void {
    switch (message.type) {
      case 'files': {
        const kept = new Set(message.files);
        for (const file of this.byFile.keys()) if (!kept.has(file)) this.drop(file);
        break;
      }
      case 'start':
        this.isRunning = true;
        this.root = message.root;
        for (const file of ['', ...message.whole]) this.drop(file);
        this.asked = new Map(message.partly);
        for (const [file] of message.partly) this.prune(file, ({ id }) => id === undefined);
        break;
      case 'tests': {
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
        this.ending = message;
    }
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

  private fileItem(file: string): Item {
    const item =
      this.byFile.get(file) ??
      this.add({ key: `file ${file}`, name: file || 'this run', file, children: [], searched: '' });
    this.byFile.set(file, item);
    return item;
  }

  private addTest(file: string, id: string, name: string, suite: readonly string[]): Item {
    let parent = this.fileItem(file);
    for (const part of suite) {
      const key = `${parent.key}\0${part}`;
      parent = this.byKey.get(key) ?? this.add({ key, name: part, file, parent, children: [], searched: '' });
    }
    return this.add({ key: `test ${id}`, id, name, file, parent, searched: id.toLowerCase() });
  }

  private addError(file: string, error: ViewError): void {
    const name = error.text.split('\n', 1)[0] as string;
    const outcome: ViewOutcome = { status: 'errored', durationMs: 0, errors: [error] };
    this.add({
      key: `error ${file} ${error.whole ?? error.text}`,
      name,
      file,
      parent: this.fileItem(file),
      searched: `${file} ${name}`.toLowerCase(),
      outcome,
    });
  }
}
