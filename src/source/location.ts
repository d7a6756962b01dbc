import { isAbsolute, relative, resolve, sep } from 'node:path';
import { perProcess } from '../platform/per-process.js';

/** A place in a file, by absolute path; line and column count from 1. */
export interface Position {
  file: string;
  line: number;
  column: number;
}

/**
 * A place in a source file. `file` is relative to the project; `String(location)` is `file:line:column`.
 * @example
 * const lineOf = ({ file, line }: Location) => `${file}, line ${line}`;
 */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

const shared = perProcess('paths', () => ({ root: perProcess('root', () => process.cwd()) }));

/** The folder that reported paths are relative to. */
export let projectRoot: string = shared.root;

/** A worker starts in its project's folder, and still reports paths from the run's root. */
export function setProjectRoot(root: string): void {
  projectRoot = root;
  shared.root = root;
}

export function formatLocation({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}

export function relativePath(file: string, root: string = projectRoot): string {
  return isAbsolute(file) ? relative(root, file).replaceAll(sep, '/') : file;
}

export function absolutePath(file: string): string {
  return resolve(projectRoot, file);
}

export function toLocation({ file, line, column }: Position): Location {
  const location = { file: relativePath(file), line, column };
  return Object.defineProperty(location, 'toString', { value: () => formatLocation(location) });
}

export function isDependency(file: string): boolean {
  return /(^|[\\/])node_modules[\\/]/.test(file);
}

export function packageFolderOf(file: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];
}
