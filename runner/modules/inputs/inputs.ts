// What a cached answer depends on, and whether that is still as it was.

import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { realPathOf, statOf } from '../../../src/platform/files.js';
import { isDependency, relativePath } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { contentOfGlob } from './globs.js';

/**
 * Digests by key. A key is a kind, a colon and a subject:
 * `file:` a file's content; `stat:` whether a path is a file or a folder; `stamp:` a file's size and time;
 * `path:` as `stat:`, and where a link leads; `size:` as `path:`, with the permissions and a file's size;
 * `env:` a variable, or before a `*` all that start with that prefix; `names:` the names of all variables;
 * `entries:` a folder's entries; `list:` those that a tool looks at, and after a NUL a pattern of the files that count;
 * `manifest:` the part of a package.json that can decide how modules load;
 * `glob:` the content and permissions of the files that match, with a folder, a pattern and any further folders between NULs.
 */
export type Inputs = Record<string, string>;

export function digestOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha1');
  for (const part of parts) hash.update(part);
  return hash.digest('hex');
}

/** The state of the input `file:` for this content. */
export function contentDigest(content: string | Uint8Array): string {
  return digestOf(content).slice(0, 16);
}

/** Returns a key's kind and its subject. */
export function splitKey(key: string): [kind: string, subject: string] {
  const colon = key.indexOf(':');
  return [key.slice(0, colon), key.slice(colon + 1)];
}

/** Bundlers write a config to such a file for a moment, in order to import it. */
const TEMPORARY = /\.timestamp-\d+|^\.(vite|cache|git$)/;

function listingOf(skipped: RegExp | undefined, folder: string, pattern = ''): string {
  const counts = new RegExp(pattern, 'i');
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !skipped?.test(entry.name) && (!entry.isFile() || counts.test(entry.name)))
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

/** decotest's own variables differ in each run. */
export function isOwnVariable(name: string): boolean {
  return name.startsWith('DECOTEST_');
}

function statusOf(kind: string, path: string): string {
  const stats = statOf(path);
  // A link that leads nowhere is still there for `lstat`, and in the way of a new file.
  if (!stats)
    return /path|size/.test(kind) && lstatSync(path, { throwIfNoEntry: false }) ? `>${readlinkSync(path)}` : 'none';
  if (kind === 'stamp') return `${stats.size} ${stats.mtimeMs}`;
  const link = kind === 'stat' ? '' : relativePath(realPathOf(path), path);
  const size = kind === 'size' ? `${stats.isFile() ? stats.size : ''}/${stats.mode.toString(8)}` : '';
  return [stats.isDirectory() ? 'folder' : 'file', link, size].filter(Boolean).join(' ');
}

/** The fields of a package.json that have no say in how a module is found or loaded. */
const PUBLISHING =
  /^(version|scripts|devDependencies|files|publishConfig|description|keywords|author|contributors|license|homepage|repository|bugs|funding)$/;

function contentOf(kind: string, subject: string, env: NodeJS.ProcessEnv): string | Uint8Array | undefined {
  if (kind === 'env') return variableOf(subject, env);
  if (kind === 'names')
    return Object.keys(env)
      .filter((name) => !isOwnVariable(name))
      .sort()
      .join('\0');
  if (kind === 'file') return statOf(subject)?.isFile() ? readFileSync(subject) : undefined;
  if (kind === 'manifest') {
    return JSON.stringify(Object.entries(JSON.parse(readSource(subject))).filter(([field]) => !PUBLISHING.test(field)));
  }
  if (kind === 'glob') return contentOfGlob(subject, (file) => stateOf(`file:${file}`, env));
  return listingOf(kind === 'list' ? TEMPORARY : undefined, ...(subject.split('\0') as [string]));
}

/** The digest of what a key stands for now. */
export function stateOf(key: string, env: NodeJS.ProcessEnv): string {
  const [kind, subject] = splitKey(key);
  try {
    if (/^(stat|stamp|path|size)$/.test(kind)) return statusOf(kind, subject);
    const content = contentOf(kind, subject, env);
    return content === undefined ? 'none' : contentDigest(content);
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
