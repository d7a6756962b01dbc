import type { TopLevel, TopLevelCheck } from '../../../src/context/async-context.js';
import type { Owner } from '../../../src/context/owner.js';
import type { TestError } from '../../../src/errors/test-error.js';
import { NO_FIXTURES } from '../../../src/fixtures/plan.js';
import type { Position } from '../../../src/source/location.js';
import type { Origin } from '../../../src/source/origin.js';
import { captureCallers, toPath } from '../../../src/source/stack.js';
import { isTestFile } from '../../../src/source/test-files.js';
import { nextOrder } from '../../../src/suites/declarations.js';
import { makeCase, type TestCase } from '../../../src/suites/tree.js';

const MAX_FRAMES = 50;
const MAX_NAME_LENGTH = 100;

interface StartedCheck extends TopLevelCheck {
  readonly file: string;
  readonly callers: readonly Position[];
  readonly order: number;
  readonly origin: Origin;
  readonly title: string | undefined;
}

/** Makes a test of each check that is evaluated while a test file loads. */
export class TopLevelChecks implements TopLevel {
  private readonly started: StartedCheck[] = [];

  constructor(
    readonly owner: Owner,
    readonly limitMs: number,
    private readonly path: string,
    private readonly onProgress: (() => void) | undefined,
  ) {}

  begin(origin: Origin, title: string | undefined): TopLevelCheck | undefined {
    const callers = captureCallers(MAX_FRAMES);
    const files = callers.map(({ file }) => toPath(file));
    // A test file that this one imports is not evaluated again when its own turn comes.
    const file = files.includes(this.path) ? this.path : files.findLast(isTestFile);
    if (file === undefined) return undefined;
    this.onProgress?.();
    this.started.push({ file, callers, origin, title, order: nextOrder() });
    return this.started.at(-1);
  }

  /** Waits for the async checks, including those that start meanwhile. */
  async finished(): Promise<void> {
    for (const { finished } of this.started) if (finished) await finished;
  }

  /** Makes the tests, moving their failures out of `errors`. A failed check that the file handled is not a test. */
  takeTests(errors: TestError[]): { file: string; test: TestCase }[] {
    const pendingDoubts = this.owner.takeDoubts();
    const origins = new Set(this.started.map(({ origin }) => origin));
    for (const pendingDoubt of pendingDoubts)
      if (!origins.has(pendingDoubt.origin)) this.owner.raiseDoubt(pendingDoubt);
    return this.started.flatMap(({ file, callers, order, origin, title, error }) => {
      const index = errors.findIndex((other) => other.origin.key === error?.origin.key);
      if (error && index < 0) return [];
      const [failure] = error ? errors.splice(index, 1) : [];
      const body = (): void => {
        if (failure) throw failure;
      };
      const name = title ?? origin.expression ?? 'check';
      const spec = {
        plan: NO_FIXTURES,
        body,
        retries: 0,
        pendingDoubts: () => pendingDoubts.filter((pendingDoubt) => pendingDoubt.origin === origin),
        declared: { callers, reached: true },
        locate: () => origin.location,
      };
      return {
        file,
        test: makeCase(name.length > MAX_NAME_LENGTH ? `${name.slice(0, MAX_NAME_LENGTH)}…` : name, spec, order),
      };
    });
  }
}
