// Everything that differs between Linux, macOS and Windows. No other file checks the platform.
import type { ChildProcess } from 'node:child_process';
import { renameSync } from 'node:fs';
import { join } from 'node:path';

const IS_WINDOWS = process.platform === 'win32';

/** A child in its own process group gets no Ctrl-C from the terminal, and can be killed with its descendants. */
export const HAS_PROCESS_GROUPS: boolean = !IS_WINDOWS;

/** On Windows, a blocking write to a pipe waits until a pending read of the same pipe has ended. */
export const PIPES_ARE_TWO_WAY: boolean = !IS_WINDOWS;

/** PowerShell, cmd and Git Bash each quote differently, and there is no way to tell which is in use. */
export const HAS_POSIX_SHELL: boolean = !IS_WINDOWS;

export const SYSTEM_NAME: string = `${process.platform} ${process.arch}`;

export const ENV_IGNORES_CASE: boolean = IS_WINDOWS;

export const URL_OPENER: string = IS_WINDOWS ? 'explorer' : process.platform === 'darwin' ? 'open' : 'xdg-open';

/** Converts backslashes in a user's path or glob to slashes on Windows. Elsewhere, a backslash is an escape. */
export function withSlashes(pattern: string): string {
  return IS_WINDOWS ? pattern.replaceAll('\\', '/') : pattern;
}

const RENAME_PAUSES_MS = IS_WINDOWS ? [10, 20, 40, 80, 160, 320, 640] : [];

/** Renames `draft` to `target`. Retries on Windows, where a virus scanner or an editor may briefly lock the file. */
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

/** Kills a child process and its descendants. On Windows, they can be found only while the child is running. */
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
    // The processes have already exited.
  }
}

/** Emulates a process group for a worker on Windows. Returns a function that the worker must call before exiting. */
export function emulateProcessGroup(): () => void {
  if (HAS_PROCESS_GROUPS) return () => {};
  // The console sends these signals to every process, but only the host should act on them.
  for (const signal of ['SIGINT', 'SIGBREAK']) process.on(signal, () => {});
  const children = new Set<ChildProcess>();
  process.getBuiltinModule('node:diagnostics_channel').subscribe('child_process', (message) => {
    const { process: child } = message as { process: ChildProcess };
    children.add(child);
    // The message is published from inside the constructor, so wait until that has finished.
    queueMicrotask(() => child.once('exit', () => children.delete(child)));
  });
  return () => children.forEach(killTree);
}
