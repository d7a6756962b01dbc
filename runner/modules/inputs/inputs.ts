// What a cached answer depends on, and whether that is still as it was.

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { statOf } from '../../../src/platform/files.js';
import { isDependency } from '../../../src/source/location.js';

/**
 * Digests by key. A key is a kind, a colon and a subject:
 * `file:` a file's content; `stat:` whether a path is a file or a folder; `stamp:` a file's size and time;
 * `env:` a variable, or before a `*` all that start with that prefix;
 * `list:` a folder's entries, and after a NUL a pattern of the files among them that count.
 */
export type Inputs = Record<string, string>;

export function digestOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha1');
  for (const part of parts) hash.update(part);
  return hash.digest('hex');
}

/** Bundlers write a config to such a file for a moment, in order to import it. */
const TEMPORARY = /\.timestamp-\d+|^\.(vite|cache|git$)/;

function listingOf(folder: string, pattern = ''): string {
  const counts = new RegExp(pattern, 'i');
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !TEMPORARY.test(entry.name) && (!entry.isFile() || counts.test(entry.name)))
    .map(
      (entry) =>
        entry.name +
        (entry.isSymbolicLink() ? `>${readlinkSync(join(folder, entry.name))}` : entry.isDirectory() ? '/' : ''),
    )
    .sort()
    .join('\0');
}

function variableOf(name: string, env: NodeJS.ProcessEnv): string | undefined {
  if (!name.endsWith('*')) return env[name];
  return JSON.stringify(
    Object.entries(env)
      .filter(([other]) => other.startsWith(name.slice(0, -1)))
      .sort(),
  );
}

/** The digest of what a key stands for now. */
export function stateOf(key: string, env: NodeJS.ProcessEnv): string {
  const kind = key.slice(0, key.indexOf(':'));
  const subject = key.slice(kind.length + 1);
  try {
    if (kind === 'stat' || kind === 'stamp') {
      const stats = statOf(subject);
      if (!stats) return 'none';
      return kind === 'stamp' ? `${stats.size} ${stats.mtimeMs}` : stats.isDirectory() ? 'folder' : 'file';
    }
    const content =
      kind === 'env'
        ? variableOf(subject, env)
        : kind === 'file'
          ? readFileSync(subject)
          : listingOf(...(subject.split('\0') as [string]));
    return content === undefined ? 'none' : digestOf(content).slice(0, 16);
  } catch {
    return 'none';
  }
}

/** Returns the key of the first input that has changed, if any has. */
export function changedInput(inputs: Inputs, env: NodeJS.ProcessEnv): string | undefined {
  return Object.keys(inputs).find((key) => stateOf(key, env) !== inputs[key]);
}

/** The project's files among the inputs, also those that were looked for and missing. */
export function filesAmong(inputs: Inputs): string[] {
  return Object.keys(inputs).flatMap((key) => {
    const [, path] = /^(?:file|stat):(.*)/s.exec(key) ?? [];
    return path && inputs[key] !== 'folder' && !isDependency(path) ? path : [];
  });
}
