// Tests and suites as Vitest's libraries, and the tests themselves, expect to see them.
import { relativePath } from '../../../src/source/location.js';
import { isError } from '../../../src/values/kinds.js';
import type { Raw } from '../config/reading.js';
import { failingList } from '../shared/calls.js';
import { type Callback, Case, type Group } from '../shared/declarations.js';

export interface Task extends Raw {
  mode: string;
  result: { state: string; errors?: unknown[]; retryCount?: number };
  tasks: Task[];
  /** The async assertions that are still pending. */
  promises?: Promise<unknown>[];
  onFinished?: Callback[];
  onFailed?: Callback[];
}

/** Returns an error as Vitest shows it to hooks: a plain copy of what was thrown. */
function plainError(error: Error): Raw {
  const thrown = isError(error.cause) ? error.cause : error;
  return { ...(thrown !== error && thrown), name: thrown.name, message: thrown.message, stack: thrown.stack };
}

/** Shows the outcome so far in `task.result`, for the hooks that run after the test. */
export function showResult(task: Task, errors: readonly Error[]): void {
  const list = failingList();
  list.unshift(...errors.map(plainError));
  // A passing test has no `errors`. A soft assertion assigns a list first, and must still get one that fails the test.
  let isShown = errors.length > 0;
  Object.defineProperty(task.result, 'errors', {
    get: () => (isShown ? list : undefined),
    set: () => {
      isShown = true;
    },
    configurable: true,
  });
  task.result.state = errors.length > 0 ? 'fail' : 'pass';
}

/** Vitest's task objects for one test file. */
export class Tasks {
  readonly file: Task;
  /** Stands for the running test where there is none, as in `beforeAll`. */
  readonly outside: Task;
  private readonly known = new Map<Group | Case, Task>();

  constructor(path: string, major: number) {
    const name = relativePath(path);
    this.file = {
      type: 'suite',
      id: name,
      name,
      fullName: name,
      filepath: path,
      mode: 'run',
      meta: {},
      tasks: [],
      result: { state: 'run' },
    };
    // Before Vitest 2, this self-reference causes an endless loop.
    if (major >= 2) this.file.file = this.file;
    this.outside = Object.defineProperty(this.make([], this.file, 'test'), 'id', {
      // Only snapshot matchers read the id.
      get(): never {
        throw new Error('a snapshot can be taken only while a test runs');
      },
    });
  }

  of(member: Group | Case): Task {
    if (!member.parent) return this.file;
    if (!this.known.has(member)) {
      const task = this.make(member.names, this.of(member.parent), member instanceof Case ? 'test' : 'suite');
      this.known.set(member, Object.assign(task, { meta: Reflect.get(member, 'meta') ?? {}, timeout: member.limitMs }));
    }
    return this.known.get(member) as Task;
  }

  /** Lists these tests as skipped, so that their snapshots do not count as obsolete. */
  listSkipped(paths: readonly (readonly string[])[]): void {
    this.file.tasks = paths.map((names) => ({
      ...names.reduce((parent, _name, index) => this.make(names.slice(0, index + 1), parent, 'test'), this.file),
      mode: 'skip',
    }));
  }

  private make(names: readonly string[], parent: Task, type: string): Task {
    const { file } = this;
    const fullTestName = names.join(' > ');
    return {
      type,
      id: `${file.id}_${this.known.size}`,
      name: names.at(-1),
      fullTestName,
      fullName: `${file.name} > ${fullTestName}`,
      file,
      suite: parent === file && file.file ? undefined : parent,
      mode: 'run',
      tasks: [],
      annotations: [],
      artifacts: [],
      result: { state: 'run', errors: failingList() },
    };
  }
}
