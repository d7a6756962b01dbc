// Finds the fixture classes that a `decotest.fixtures.ts` exports, and rejects whatever it declares in vain.
import { declaringModule } from '../../../decorators/class-fixtures.js';
import { findClass, locateInSource } from '../../../decorators/class-source.js';
import { isDecorated } from '../../../decorators/class-suite.js';
import { levelsOf } from '../../../decorators/members.js';
import { type ClassRecord, type MemberRecord, ownRecord } from '../../../decorators/metadata.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { type Position, toLocation } from '../../../src/source/location.js';
import { Origin } from '../../../src/source/origin.js';
import { isTestTree } from '../../../src/suites/tree.js';
import type { Constructor } from '../../../src/values/kinds.js';
import { FOLDER_FIXTURE_ERRORS } from '../../config/folder-fixtures.js';
import type { Exports } from '../../modules/loader/namespaces.js';

/** @param records The classes declared so far, in this file or elsewhere. */
export function folderClasses(path: string, exports: Exports, records: readonly ClassRecord[]): Constructor[] {
  // CommonJS lists its exports as written. Sorted, they break a tie as an ES module's do.
  const values = Object.keys(exports)
    .sort()
    .map((name) => exports[name]);
  const classes = [...new Set(values)].filter(
    (type): type is Constructor => typeof type === 'function' && isDecorated(type as Constructor),
  );
  const reached = recordsReachedFrom(classes);
  const errorAt = (message: string, position: Position = { file: path, line: 1, column: 1 }): TestError =>
    new TestError(ErrorKind.Custom, message, { origin: Origin.at(toLocation(position)) });

  for (const record of records.filter((record) => declaringModule(record) === path)) {
    const site = { name: record.type?.name, callers: record.callers };
    const [test, fixture] = [firstMember(record, 'test'), firstMember(record, 'fixture')];
    if (record.suite?.abstract) continue;
    if (test) throw errorAt(FOLDER_FIXTURE_ERRORS.hasTests(path), locateInSource(site, test));
    if (!fixture || reached.has(record)) continue;
    const name = findClass(site, fixture)[0]?.name ?? site.name ?? 'without a name';
    throw errorAt(FOLDER_FIXTURE_ERRORS.notExported(path, name), locateInSource(site, fixture));
  }
  if (values.flat().some(isTestTree)) throw errorAt(FOLDER_FIXTURE_ERRORS.hasTests(path));
  if (![...reached].some((record) => firstMember(record, 'fixture')))
    throw errorAt(FOLDER_FIXTURE_ERRORS.noClass(path));
  return classes;
}

function firstMember({ members }: ClassRecord, role: 'test' | 'fixture'): MemberRecord | undefined {
  return [...members.values()].find((member) => member[role]);
}

/** The records of the classes, of their bases, and of whatever any of them lists in `@suite({ fixtures })`. */
function recordsReachedFrom(classes: readonly Constructor[]): Set<ClassRecord> {
  const reached = new Set(classes);
  for (const type of reached)
    for (const other of [...levelsOf(type).map((level) => level.type), ...(ownRecord(type)?.suite?.fixtures ?? [])])
      reached.add(other);
  return new Set([...reached].flatMap((type) => ownRecord(type) ?? []));
}
