// `decotest check --watch`. Each check runs in a new process, so that no cached source goes stale.

import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { listOf } from '../config/options.js';
import { FileChanges } from '../host/live/file-changes.js';
import { clearScreen } from '../host/live/screen.js';
import { Dependencies } from '../host/selection/affected.js';
import { findTests } from '../host/selection/find-tests.js';
import type { Invocation } from './invocation.js';

const CHECKED = /(\.([cm]?[jt]sx?|json)|\.gitignore)$/;

export async function watchCheck({ paths, options: given, resolve, signals }: Invocation): Promise<number> {
  const options = await resolve();
  const args = [
    ...(given.config ? [`--config=${given.config}`] : []),
    ...listOf(given.project).map((name) => `--project=${name}`),
    ...listOf(given.reporters).map((name) => `--reporter=${name}`),
    ...Object.entries({
      '--no-cache': given.cache === false,
      '--pass-with-no-tests': given.passWithNoTests,
      '--quiet': given.quiet,
      '--strict': given.strict,
    }).flatMap(([flag, isGiven]) => (isGiven ? flag : [])),
    '--',
    ...paths,
  ];
  let [wake, isOver]: [() => void, boolean] = [() => {}, false];
  let child: ChildProcess | undefined;
  const stop = (): void => {
    isOver = true;
    child?.kill();
    wake();
  };
  signals.running = { interrupt: stop, kill: stop };
  const changes = new FileChanges(
    options.root,
    () => wake(),
    (path) => CHECKED.test(path),
  );
  const imported = (): string[] => new Dependencies(findTests(options).units).files;
  await changes.start(imported());
  while (!isOver) {
    changes.forget();
    clearScreen();
    child = spawn(process.execPath, [process.argv[1] as string, 'check', ...args], { stdio: 'inherit' });
    await once(child, 'close');
    if (isOver) break;
    changes.include(imported());
    process.stderr.write('\nwatching for changes (Ctrl-C ends it)\n');
    if (changes.paths.length === 0)
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
  }
  await changes.close();
  return signals.exitCode ?? 1;
}
