import { type ChildProcess, spawn } from 'node:child_process';
import { HAS_PROCESS_GROUPS } from '../../../src/platform/system.js';

/** Reads lists of process groups. When the host's pipe closes, it waits a second, then kills those in the last list. */
const SCRIPT =
  'while read -r line; do groups=$line; done; [ -z "$groups" ] || { sleep 1; kill -9 $groups; rm -rf "$1"; }';

/**
 * Ends the workers if the host is killed. An idle worker would notice by itself, but one in a busy loop cannot, and a
 * shell costs far less than a thread in each. On Windows, Node's job object does this.
 */
export class Watchdog {
  private readonly groups = new Set<number>();
  private shell: ChildProcess | undefined;

  constructor(private readonly temporaryRoot: string) {}

  watch(pid: number): void {
    this.groups.add(pid);
    // Defer starting the shell: the first workers are still booting, and the host has more urgent work.
    if (this.shell) this.update();
    else setImmediate(() => this.groups.size > 0 && this.update());
  }

  forget(pid: number): void {
    this.groups.delete(pid);
    if (this.shell) this.update();
  }

  close(): void {
    this.shell?.stdin?.end();
    this.shell?.unref();
  }

  private update(): void {
    if (!HAS_PROCESS_GROUPS) return;
    if (!this.shell) {
      this.shell = spawn('/bin/sh', ['-c', SCRIPT, 'decotest-watchdog', this.temporaryRoot], {
        stdio: ['pipe', 'ignore', 'ignore'],
        detached: true,
      });
      // On a system with no shell, only this safeguard is lost.
      this.shell.on('error', () => {}).stdin?.on('error', () => {});
    }
    this.shell.stdin?.write(`${[...this.groups].map((pid) => `-${pid}`).join(' ')}\n`);
  }
}
