import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { replaceFile } from './system.js';

/** Returns undefined if the path does not exist or cannot be accessed. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

/** Differs once the file has been replaced or copied, or changed after the clock has moved on. */
export function stampOf(stats: Stats | undefined): string {
  return `${stats?.ino} ${stats?.size} ${stats?.mtimeMs} ${stats?.ctimeMs}`;
}

/** Resolves symlinks, as Node does for modules. Returns a missing path unchanged. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

export function readIfPresent(path: string): string | undefined {
  return isFile(path) ? readFileSync(path, 'utf8') : undefined;
}

/** Yields the folder and each of its ancestors. */
export function* foldersUpFrom(start: string): Generator<string> {
  for (let folder = start; ; folder = dirname(folder)) {
    yield folder;
    if (dirname(folder) === folder) return;
  }
}

export function findUp(start: string, name: string): string | undefined {
  for (const folder of foldersUpFrom(start)) if (statOf(join(folder, name))) return join(folder, name);
  return undefined;
}

/** Writes a file so that readers never see partial content. Preserves symlinks and permissions. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  const existing = statOf(path);
  // A device or a pipe, such as /dev/stdout, must not be replaced by a file.
  if (existing && !existing.isFile()) {
    writeFileSync(path, content);
    return;
  }
  const target = existing ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  if (!existing) mkdirSync(dirname(target), { recursive: true });
  try {
    writeFileSync(draft, content, { mode: existing?.mode });
    replaceFile(draft, target);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** Removes a folder, even if a test has made parts of it read-only. */
export function removeFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    makeWritable(folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

function makeWritable(folder: string): void {
  chmodSync(folder, 0o700);
  for (const entry of readdirSync(folder, { withFileTypes: true }))
    if (entry.isDirectory()) makeWritable(join(folder, entry.name));
}

export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}
