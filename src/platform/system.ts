// All in which Windows and macOS differ from Linux. No other file asks which system it is on.
import type { ChildProcess } from 'node:child_process';
import { renameSync } from 'node:fs';
import { join } from 'node:path';

const IS_WINDOWS = process.platform === 'win32';

/** A child that leads a group of its own gets no Ctrl-C from the terminal, and can be ended with all that it started. */
export const HAS_PROCESS_GROUPS: boolean = !IS_WINDOWS;

/** On Windows, a blocking write to a pipe waits until a pending read of the same pipe has ended. */
export const PIPES_ARE_TWO_WAY: boolean = !IS_WINDOWS;

/** PowerShell, cmd and Git Bash have no way of quoting in common, and none can be told from the others. */
export const HAS_POSIX_SHELL: boolean = !IS_WINDOWS;

export const URL_OPENER: string = IS_WINDOWS ? 'explorer' : process.platform === 'darwin' ? 'open' : 'xdg-open';

/** A path or a glob as the user has typed it. Elsewhere a backslash escapes. */
export function withSlashes(pattern: string): string {
  return IS_WINDOWS ? pattern.replaceAll('\\', '/') : pattern;
}

const RENAME_PAUSES_MS = IS_WINDOWS ? [10, 20, 40, 80, 160, 320, 640] : [];

/** Windows refuses while a virus scanner, an indexer or an editor has the file open, which is mostly for a moment. */
export function replaceFile(draft: string, target: string): void {
  for (const pauseMs of RENAME_PAUSES_MS) {
    try {
      return renameSync(draft, target);
    } catch (thrown) {
      if (!/^(EPERM|EBUSY|EACCES)$/.test((thrown as NodeJS.ErrnoException).code ?? '')) throw thrown;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
    }
  }
  renameSync(draft, target);
}

function isRunning({ pid, exitCode, signalCode }: ChildProcess): boolean {
  return pid !== undefined && exitCode === null && signalCode === null;
}

/** Ends a child and all that it has started. On Windows those can be found only while it is still running. */
export function killTree(child: ChildProcess): void {
  try {
    if (!IS_WINDOWS) process.kill(-(child.pid as number), 'SIGKILL');
    else if (isRunning(child)) {
      const taskkill = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'taskkill.exe');
      process
        .getBuiltinModule('node:child_process')
        .spawnSync(taskkill, ['/f', '/t', '/pid', String(child.pid)], { stdio: 'ignore', windowsHide: true });
      child.kill('SIGKILL');
    }
  } catch {
    // Nothing of it is left.
  }
}

/** Has a worker do for itself what a process group would. Gives what it must call before it exits. */
export function standInForProcessGroup(): () => void {
  if (HAS_PROCESS_GROUPS) return () => {};
  // The console sends these to every process, and the host is to decide what comes of them.
  for (const signal of ['SIGINT', 'SIGBREAK']) process.on(signal, () => {});
  const children = new Set<ChildProcess>();
  process.getBuiltinModule('node:diagnostics_channel').subscribe('child_process', (message) => {
    const { process: child } = message as { process: ChildProcess };
    children.add(child);
    // The message comes from inside the constructor.
    queueMicrotask(() => child.once('exit', () => children.delete(child)));
  });
  return () => children.forEach(killTree);
}
