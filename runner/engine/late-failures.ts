// Collects, per test file, the failures that occur after their test or fixture has ended.
import type { Suspicion } from '../../src/context/doubt.js';
import { formatCount, MAX_ERRORS_KEPT } from '../../src/context/limits.js';
import { Owner } from '../../src/context/owner.js';
import { ErrorKind, TestError } from '../../src/errors/test-error.js';

type File = string | undefined;

export interface LateListener {
  report(error: TestError, file: File): void;
  reportDoubts(suspicions: readonly Suspicion[], file: File): void;
}

export class LateFailures {
  private readonly owners = new Map<File, Owner>();
  private readonly due = new Set<File>();
  /** The errors already reported, so that a timer that keeps failing is reported once. */
  private readonly told = new Map<File, Set<string>>();

  /** @param fallbackOwner Receives the failures that occur after the run has ended. */
  constructor(
    private readonly listener: LateListener,
    private readonly heir: Owner,
  ) {}

  ownerOf(file: File): Owner {
    let owner = this.owners.get(file);
    if (!owner) {
      owner = Owner.root({ onRecord: () => this.due.add(file) }, this.heir);
      // Report an uncaught error at once, because the process may crash before the file ends.
      owner.endWait = () => this.settle();
      this.owners.set(file, owner);
    }
    return owner;
  }

  /** Reports the collected failures. An `Err` is not reported sooner, because code might still have handled it. */
  settle(): void {
    for (const file of this.due) {
      this.due.delete(file);
      const owner = this.ownerOf(file);
      this.tell(owner.collect(), file);
      this.listener.reportDoubts(owner.takeSuspicions(), file);
    }
  }

  close(): void {
    this.settle();
    for (const [file, owner] of this.owners) this.tell(owner.close(), file);
  }

  private tell(errors: readonly TestError[], file: File): void {
    const told = this.told.get(file) ?? new Set<string>();
    for (const error of errors) {
      const key = JSON.stringify([error.message, error.context, error.location]);
      if (told.has(key) || told.size > MAX_ERRORS_KEPT) continue;
      this.told.set(file, told.add(key));
      this.listener.report(told.size > MAX_ERRORS_KEPT ? tooMany() : error, file);
    }
  }
}

function tooMany(): TestError {
  const message = `more than ${formatCount(MAX_ERRORS_KEPT)} failures came after their tests had ended; the rest are not kept`;
  return new TestError(ErrorKind.Custom, message, { unlocated: true });
}
