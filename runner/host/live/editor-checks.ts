import { type ChildProcess, execFile } from 'node:child_process';
import { join } from 'node:path';
import { ownFolder } from '../../../src/platform/installation.js';
import type { CheckReport } from '../../protocol/editor.js';

/** Saves come in bursts, and a check of a large project takes seconds. */
const DELAY_MS = 300;

/** Runs `decotest check` for an editor, each time in a new process, so that no cached source goes stale. */
export class Checks {
  private timer: NodeJS.Timeout | undefined;
  private child: ChildProcess | undefined;

  constructor(
    private readonly args: readonly string[],
    private readonly onReport: (report: CheckReport) => void,
  ) {}

  /** Replaces the check that is under way. */
  request(): void {
    this.stop();
    this.timer = setTimeout(() => {
      const args = [join(ownFolder, 'cli.cjs'), 'check', '--reporter=json', '--pass-with-no-tests', ...this.args];
      const child = execFile(process.execPath, args, { maxBuffer: 2 ** 28 }, (_failure, stdout, stderr) => {
        if (child !== this.child) return;
        const problem = { message: `decotest check did not run: ${stderr.trim()}`, severity: 'note' } as const;
        this.onReport(
          /^\{.*\}\n$/.test(stdout) ? JSON.parse(stdout) : { version: 1, problems: [problem], parameters: [] },
        );
      });
      this.child = child;
    }, DELAY_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.child?.kill();
    this.child = undefined;
  }
}
