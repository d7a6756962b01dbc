// What the tool process and a recording worker have in common when they watch what other code does.

import type { Session } from 'node:inspector';
import { isAbsolute } from 'node:path';
import { WRAPPED } from '../../../src/platform/real-built-ins.js';
import { toPath } from '../../../src/source/stack.js';

/** Package managers rewrite one of these with each install. */
export const INSTALL_RECORDS: readonly string[] = [
  'node_modules/.package-lock.json',
  'node_modules/.pnpm/lock.yaml',
  'node_modules/.yarn-state.yml',
  'node_modules/.yarn-integrity',
  'bun.lock',
  '.pnp.cjs',
];

/**
 * Calls `seen` with the arguments of each call of a method, before the call.
 * @param seen May return a function, which is called afterwards with the result.
 */
export function intercept<Holder extends object>(
  holder: Holder,
  key: string,
  seen: (this: Holder, ...args: unknown[]) => ((result: unknown) => void) | void,
): void {
  const original = Reflect.get(holder, key) as ((...args: unknown[]) => unknown) | undefined;
  if (!original) return;
  function watching(this: Holder, ...args: unknown[]): unknown {
    const after = seen.apply(this, args);
    let result: unknown;
    try {
      result = original?.apply(this, args);
      return result;
    } finally {
      if (after) after(result);
    }
  }
  const descriptors = { ...Object.getOwnPropertyDescriptors(original), [WRAPPED]: { value: original } };
  Reflect.set(holder, key, Object.defineProperties(watching, descriptors));
}

/** Calls `started` with the command and the arguments of each child process. */
export function watchProcesses(started: (words: string[]) => void): void {
  const processes = process.getBuiltinModule('node:child_process');
  intercept(processes.ChildProcess.prototype, 'spawn', (options) => started((options as { args: string[] }).args));
  for (const key of ['spawnSync', 'execSync', 'execFileSync'])
    intercept(processes, key, (command, args) => started([String(command), ...(Array.isArray(args) ? args : [])]));
}

/** Asks V8, because Node reads modules in other ways on each version. */
export function loadedScripts(): string[] {
  const files: string[] = [];
  const session: Session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params: { url } }) => {
    if (url.startsWith('file:') || isAbsolute(url)) files.push(toPath(url));
  });
  session.post('Debugger.enable');
  session.disconnect();
  return files;
}
