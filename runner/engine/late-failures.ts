// Collects, per test file, the failures that occur after their test or fixture has ended.
import type { PendingDoubt } from '../../src/context/doubt.js';
import { formatCount, MAX_ERRORS_KEPT } from '../../src/context/limits.js';
import { Owner } from '../../src/context/owner.js';
import { ErrorKind, TestError } from '../../src/errors/test-error.js';

type File = string | undefined;

export interface LateListener {
  report(error: TestError, file: File): void;
  reportDoubts(pendingDoubts: readonly PendingDoubt[], file: File): void;
}

export class LateFailures {
  private readonly owners = new Map<File, Owner>();
  private readonly pendingFiles = new Set<File>();
  /** The errors already reported, so that a timer that keeps failing is reported once. */
  private readonly reported = new Map<File, Set<string>>();

  /** @param fallbackOwner Receives the failures that occur after the run has ended. */
  constructor(
    private readonly listener: LateListener,
    private readonly fallbackOwner: Owner,
  ) {}

  ownerOf(file: File): Owner {
    let owner = this.owners.get(file);
    if (!owner) {
      owner = Owner.root({ onRecord: () => this.pendingFiles.add(file) }, this.fallbackOwner);
      // Report an uncaught error at once, because the process may crash before the file ends.
      owner.endWait = () => this.flush();
      this.owners.set(file, owner);
    }
    return owner;
  }

  /** Reports the collected failures. An `Err` is not reported sooner, because code might still have handled it. */
  flush(): void {
    for (const file of this.pendingFiles) {
      this.pendingFiles.delete(file);
      const owner = this.ownerOf(file);
      this.reportOnce(owner.collect(), file);
      this.listener.reportDoubts(owner.takeDoubts(), file);
    }
  }

  close(): void {
    this.flush();
    for (const [file, owner] of this.owners) this.reportOnce(owner.close(), file);
  }

  private reportOnce(errors: readonly TestError[], file: File): void {
    const reported = this.reported.get(file) ?? new Set<string>();
    for (const error of errors) {
      const key = JSON.stringify([error.message, error.context, error.location]);
      if (reported.has(key) || reported.size > MAX_ERRORS_KEPT) continue;
      this.reported.set(file, reported.add(key));
      this.listener.report(reported.size > MAX_ERRORS_KEPT ? tooMany() : error, file);
    }
  }
}

function tooMany(): TestError {
  const message = `more than ${formatCount(MAX_ERRORS_KEPT)} failures came after their tests had ended; the rest are not kept`;
  return new TestError(ErrorKind.Custom, message, { unlocated: true });
}
