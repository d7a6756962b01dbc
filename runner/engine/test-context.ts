import type { TestInfo } from '../../src/fixtures/definition.js';
import { ClassInstances } from '../../src/fixtures/scope.js';
import type { TestError } from '../../src/result/test-error.js';
import type { TestRef } from './report.js';

/** What the fixtures and the body of one attempt share. Most tests use little of it, so each part is made on demand. */
export class TestContext extends ClassInstances {
  skipReason: string | undefined;
  private skipSignal: Error | undefined;
  private controller: AbortController | undefined;

  constructor(
    private readonly ref: TestRef,
    private readonly attempt: number,
  ) {
    super();
  }

  get test(): this {
    return this;
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    return this.controller.signal;
  }

  get info(): TestInfo {
    const { name, suite, file } = this.ref;
    return { name, suite: [...suite], file, attempt: this.attempt, skip: (reason) => this.skip(reason) };
  }

  abort(reason: TestError | undefined): void {
    this.controller?.abort(reason);
  }

  /** Whether the error is only the way that `testInfo.skip()` ended the test. */
  isSkip(error: TestError): boolean {
    return this.skipSignal !== undefined && error.cause === this.skipSignal;
  }

  private skip(reason = ''): never {
    this.skipReason ??= String(reason);
    this.skipSignal ??= new Error('the test was skipped');
    throw this.skipSignal;
  }
}
