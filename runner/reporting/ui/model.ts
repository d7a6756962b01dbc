import type { Place, ViewError, ViewMessage, ViewOutcome } from './messages.js';

/** `outside` is an error outside any test. */
export const STATUSES = ['failed', 'errored', 'outside', 'flaky', 'passed', 'skipped', 'pending'] as const;

export type Status = (typeof STATUSES)[number];

/** A file, a suite, a test, an error outside the tests, or a cause that many tests share. */
export interface Item {
  readonly key: string;
  readonly name: string;
  readonly file: string;
  readonly parent?: Item;
  children?: Item[];
  /** Set only for a test. */
  readonly id?: string;
  /** Set only for a suite: what the ids of its tests start with. */
  readonly prefix?: string;
  /** Set only for a cause. */
  readonly members?: readonly Item[];
  /** The lower-case string that the text filter searches. */
  readonly searchText: string;
  place?: Place;
  outcome?: ViewOutcome;
  /** The outcome is an earlier run's, and the current run will replace it. */
  isQueued?: boolean;
}

export function statusOf({ outcome, id, members }: Item): Status {
  if (outcome && id === undefined && !members) return 'outside';
  return !outcome ? 'pending' : outcome.status === 'passed' && outcome.retried ? 'flaky' : outcome.status;
}

export function isFailing(status: Status): boolean {
  return status === 'failed' || status === 'errored' || status === 'outside';
}

export function leavesOf(item: Item): Item[] {
  return item.children ? item.children.flatMap(leavesOf) : [item];
}

type Ending = Extract<ViewMessage, { type: 'end' }>;

function isError({ id, children }: Item): boolean {
  return id === undefined && !children;
}

/** The page's copy of the suite's results. */
export class Model {
  isRunning = false;
  /** The project's folder, where the tests ran. */
  root = '';
  ending: Ending | undefined;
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
        const kept = new Set(['', ...message.files]);
        for (const [file, item] of this.byFile) if (!kept.has(file) && this.byFile.delete(file)) this.forget(item);
        break;
      }
      case 'start': {
        this.isRunning = true;
        this.root = message.root;
        const whole = message.fullFiles.flatMap((file) => this.byFile.get(file) ?? []).flatMap(leavesOf);
        const some = message.partialFiles.flatMap(([, ids]) => ids.flatMap((id) => this.find(`test ${id}`) ?? []));
        for (const item of [...whole, ...some]) item.isQueued = true;
        break;
      }
      case 'tests':
        this.setTests(message);
        break;
      case 'outcome':
        Object.assign(this.find(`test ${message.id}`) ?? {}, { outcome: message.outcome, isQueued: false });
        break;
      case 'clearErrors':
        this.removeChildren(this.byFile.get(message.file), isError);
        break;
      case 'error':
        this.addError(message.file, message.error);
        break;
      case 'end':
        this.isRunning = false;
        this.ending = message;
        for (const item of this.byKey.values()) item.isQueued = false;
    }
  }

  private setTests({ file, project, tests, pending, queued }: Extract<ViewMessage, { type: 'tests' }>): void {
    if (project) this.projects.set(file, project);
    const [isPending, isQueued] = [new Set(pending), new Set(queued)];
    const outcomes = tests.map(([id]) => (isPending.has(id) ? undefined : this.find(`test ${id}`)?.outcome));
    this.removeChildren(this.fileItem(file), (child) => !isError(child));
    for (const [index, [id, name, suite, place]] of tests.entries())
      Object.assign(this.addTest(file, id, name, suite), {
        place,
        outcome: outcomes[index],
        isQueued: isQueued.has(id),
      });
  }

  private removeChildren(parent: Item | undefined, isGone: (child: Item) => boolean): void {
    if (!parent?.children) return;
    parent.children.filter(isGone).forEach(this.forget);
    parent.children = parent.children.filter((child) => !isGone(child));
  }

  private readonly forget = ({ key, children = [] }: Item): void => {
    this.byKey.delete(key);
    children.forEach(this.forget);
  };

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
      const prefix = `${parent.prefix ?? `${file} > `}${part} > `;
      parent = this.byKey.get(key) ?? this.add({ key, name: part, file, parent, prefix, children: [], searchText: '' });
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
