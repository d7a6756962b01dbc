// Finds the `decotest.fixtures.ts` files that apply to a test file.
import { basename, dirname, join, resolve, sep } from 'node:path';
import { findUp, isFile, statOf } from '../../src/platform/files.js';
import { projectRoot, relativePath } from '../../src/source/location.js';

const NAMES = ['ts', 'tsx', 'mts', 'cts', 'js', 'jsx', 'mjs', 'cjs'].map((ending) => `decotest.fixtures.${ending}`);

/** The result of the search from each folder, keyed by the root and the folder. */
const searched = new Map<string, string[]>();

export function isFolderFixtures(path: string): boolean {
  return NAMES.includes(basename(path));
}

/** Returns absolute paths, nearest first. If a folder has several such files, all are returned. */
export function folderFixturesOf(testFile: string, root: string = projectRoot): string[] {
  return searchFrom(dirname(resolve(root, testFile)), root);
}

/** Empties the cache of `folderFixturesOf`, for a process that outlives changes to the files. */
export function forgetFolderFixtures(): void {
  searched.clear();
}

function searchFrom(folder: string, root: string): string[] {
  const key = `${root}\0${folder}`;
  let files = searched.get(key);
  if (!files) {
    const own = NAMES.map((name) => join(folder, name)).filter(isFile);
    files = isTop(folder, root) ? own : [...own, ...searchFrom(dirname(folder), root)];
    searched.set(key, files);
  }
  return files;
}

/** The search ends at the folder with .git, or else at the outermost package.json, but never below the root. */
function isTop(folder: string, root: string): boolean {
  const parent = dirname(folder);
  if (parent === folder) return true;
  if (folder.startsWith(join(root, sep))) return false;
  return statOf(join(folder, '.git')) !== undefined || !(findUp(parent, '.git') ?? findUp(parent, 'package.json'));
}

/** Names a file's folder in messages. */
export function folderOf(file: string): string {
  return `the folder ${relativePath(dirname(file)) || '.'}/`;
}

/** Returns an error message if one folder has two of these files. */
export function duplicateAmong(files: readonly string[]): string | undefined {
  const [first, second] = files.filter((file) =>
    files.some((other) => other !== file && dirname(other) === dirname(file)),
  );
  return (
    first &&
    second &&
    `${relativePath(first)} and ${relativePath(second)} are in one folder, which can have only one of them; merge them, or remove one`
  );
}

/** The errors in such a file that both a run and `decotest check` report. */
export const FOLDER_FIXTURE_ERRORS = {
  noClass: (file: string): string =>
    `${relativePath(file)} exports no class with a @fixture method; export one, or remove the file`,
  notExported: (file: string, name: string): string =>
    `class ${name} has fixtures that no test can use, because ${relativePath(file)} does not export it; export the class`,
  hasTests: (file: string): string =>
    `${relativePath(file)} has tests, which never run because it is not a test file; move them to one`,
};
