// The reporter that `decotest compare` loads into Mocha.

import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { messageOf, type OuterError, readRequest, type TestResult, type Verdict, writeResults } from './exchange.js';

/** With `--parallel`, a reporter gets copies, which have no more of their suite than its id. */
interface Runnable {
  readonly type: string;
  readonly title: string;
  readonly file?: string;
  readonly parent?: Suite;
  readonly ctx?: { currentTest?: Runnable };
  titlePath(): string[];
  isPending(): boolean;
  /** For a retry, the test that was declared. */
  retriedTest?(): Runnable | undefined;
}

interface Suite extends EventEmitter {
  tests: Runnable[];
  suites: Suite[];
  _onlyTests: Runnable[];
  _onlySuites: Suite[];
}

interface Mocha {
  readonly suite: Suite;
  loadFilesAsync(...args: unknown[]): Promise<void>;
}

const { packageFolder, isSelected } = readRequest();
/** The file that was loading when each test or suite was declared. Mocha's own `file` is wrong for testdeck's. */
const files = new Map<Runnable | Suite, string>();

function testsIn({ tests = [], suites = [] }: Suite): Runnable[] {
  return [...tests, ...suites.flatMap(testsIn)];
}

/** Mocha adds the config's `spec` to the paths that it is given, so the tests of other files are removed again. */
function dropUnselected(root: Suite): void {
  for (const key of ['tests', 'suites', '_onlyTests', '_onlySuites'] as const)
    Object.assign(root, { [key]: root[key].filter((member) => isSelected(files.get(member) ?? '')) });
}

// Mocha loads this module before the test files, but constructs the reporter only after they have all loaded.
const exported = createRequire(join(packageFolder, 'package.json'))(packageFolder);
const prototype: Mocha = (exported.default ?? exported).prototype;
const { loadFilesAsync } = prototype;
prototype.loadFilesAsync = async function (this: Mocha, ...args) {
  prototype.loadFilesAsync = loadFilesAsync;
  const { suite } = this;
  let loading: string | undefined;
  suite.on('pre-require', (_context, file: string) => {
    loading = file;
  });
  suite.on('post-require', (_context, file: string) => {
    const added = suite.suites.filter((child) => !files.has(child));
    for (const member of [...suite.tests, ...added, ...added.flatMap(testsIn)])
      if (!files.has(member)) files.set(member, file);
  });
  try {
    await loadFilesAsync.apply(this, args);
  } catch (thrown) {
    writeResults({ tests: [], errors: [{ file: loading, message: messageOf(thrown) }] });
    throw thrown;
  }
  dropUnselected(suite);
};

export default class MochaReporter {
  private readonly tests = new Map<Runnable, TestResult>();
  private readonly errors: OuterError[] = [];

  constructor(runner: EventEmitter & { suite: Suite }, options: { files?: string[] }) {
    // With `--parallel`, no file has been loaded yet, and this is the list that the workers get.
    options.files?.splice(0, options.files.length, ...options.files.filter(isSelected));
    for (const test of testsIn(runner.suite)) this.record(test, 'skipped');
    runner.on('pass', (test: Runnable) => this.record(test, 'passed'));
    runner.on('pending', (test: Runnable) => this.record(test, 'skipped'));
    runner.on('fail', (runnable: Runnable, error: unknown) => this.fail(runnable, messageOf(error)));
    runner.on('end', () => writeResults({ tests: [...this.tests.values()], errors: this.errors }));
  }

  private record(attempt: Runnable, verdict: Verdict, message?: string): void {
    const test = (files.size > 0 && attempt.retriedTest?.()) || attempt;
    if (this.tests.get(test)?.verdict === 'failed') return;
    this.tests.set(test, { file: files.get(test) ?? test.file ?? '', names: test.titlePath(), verdict, message });
  }

  /** Mocha reports a failed hook in place of the tests that it applies to, and drops the rest of its suite. */
  private fail(runnable: Runnable, message: string): void {
    const { type, title, parent, ctx } = runnable;
    const isDropped = (test: Runnable): boolean => this.tests.get(test)?.verdict === 'skipped' && !test.isPending();
    const dropped = parent && !title.startsWith('"after all"') ? testsIn(parent).filter(isDropped) : [];
    const current = title.startsWith('"after each"') && ctx?.currentTest ? [ctx.currentTest] : [];
    const tests = type === 'test' ? [runnable] : [...current, ...dropped];
    for (const test of tests) this.record(test, 'failed', message);
    const [first] = parent ? testsIn(parent) : [];
    if (tests.length === 0) this.errors.push({ file: (first && files.get(first)) ?? runnable.file, message });
  }
}
