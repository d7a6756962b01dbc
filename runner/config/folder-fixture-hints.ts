// Finds the folder that has a fixture which a test asked for in vain. It reads the source, and runs nothing.
import { dirname } from 'node:path';
import { ClassReader } from '../../decorators/class-reader.js';
import type { UnknownNameHint } from '../../src/fixtures/catalog.js';
import { findUp } from '../../src/platform/files.js';
import { once } from '../../src/platform/lazy.js';
import { walk } from '../../src/platform/walk.js';
import { Constants } from '../../src/source/constants.js';
import { relativePath } from '../../src/source/location.js';
import { type ImportResolver, Modules } from '../../src/source/modules.js';
import { isFolderFixtures } from './folder-fixtures.js';

/** Keeps the search short in a huge tree, since it only improves an error message. */
const MAX_FOLDERS = 5000;
const MAX_FILES_NAMED = 3;

/**
 * Returns a function that makes the hint for a test file, given the folder fixtures that apply to that file. The
 * search covers the package that `root` is in, and begins at the first unknown name.
 */
export function folderFixtureHints(
  root: string,
  resolver: ImportResolver,
): (own: readonly string[]) => UnknownNameHint {
  const namesByFile = once(() => {
    const reader = new ClassReader(new Constants(new Modules(resolver)));
    const files = filesBelow(dirname(findUp(root, 'package.json') ?? `${root}/package.json`));
    return files.map((file) => ({ file, names: fixtureNames(file, reader) }));
  });
  return (own) => (name) => {
    const files = namesByFile()
      .filter(
        ({ file, names }) => !own.includes(file) && (names.includes(name) || names.includes(name.replace(/^_/, ''))),
      )
      .map(({ file }) => relativePath(file));
    if (files.length === 0) return undefined;
    const listed = files.slice(0, MAX_FILES_NAMED).join(', ') + (files.length > MAX_FILES_NAMED ? ', …' : '');
    return `it is in ${listed}, for the tests in that folder and below; move the test there, or move the fixture up`;
  };
}

function filesBelow(start: string): string[] {
  let folders = 0;
  const found = walk(start, {
    accepts: ({ name, kind }) =>
      kind === 'folder' ? !/^(node_modules$|dist$|\.)/.test(name) && folders++ < MAX_FOLDERS : isFolderFixtures(name),
    onUnreadable: () => {},
  });
  return found.map(({ path }) => path).sort();
}

function fixtureNames(file: string, reader: ClassReader): unknown[] {
  try {
    const source = reader.constants.modules.read(file);
    return reader
      .reachableFrom(source ? reader.exportedClasses(source) : [])
      .flatMap(({ methods }) => methods.filter(({ role }) => role === 'fixture'))
      .map((method) => reader.optionOf(method, 'name', method.key));
  } catch {
    // An unreadable file in another folder must not replace the error that is being explained.
    return [];
  }
}
