// TypeScript's `abstract` leaves no trace at run time, so this reads the source.

import { isFile } from '../src/platform/files.js';
import { isOwnFile } from '../src/platform/installation.js';
import { toPath } from '../src/source/stack.js';
import { readSource } from '../src/source/syntax.js';
import type { Constructor } from '../src/values/kinds.js';
import { type ClassSource, findClass } from './class-source.js';
import { type Level, levelsOf } from './members.js';
import { ownRecord } from './metadata.js';

function abstractSource(type: Constructor, alsoIn?: string): ClassSource | undefined {
  const { site } = levelsOf(type).at(-1) as Level;
  // A class that only inherits its tests has no decorator call to locate it by, so search `alsoIn` too.
  const callers = alsoIn ? [{ file: alsoIn, line: 1, column: 1 }, ...site.callers] : site.callers;
  const found = findClass({ ...site, callers });
  return found.length > 0 && found.every(({ node, name }) => node.abstract && name === site.name)
    ? found[0]
    : undefined;
}

function hasSubclassAmong(type: Constructor, others: readonly Constructor[]): boolean {
  return others.some((other) => Object.prototype.isPrototypeOf.call(type, other));
}

/** Leaves out each abstract class whose tests run in a subclass among the others. */
export function withoutAbstractBases(types: readonly Constructor[], file?: string): Constructor[] {
  return types.filter((type) => !hasSubclassAmong(type, types) || !abstractSource(type, file));
}

function isIncomplete(type: Constructor, file: string): boolean {
  const members = abstractSource(type, file)?.node.body.body;
  if (!members) return false;
  return (
    members.some((member) => member.type.startsWith('TSAbstract')) || isIncomplete(Object.getPrototypeOf(type), file)
  );
}

/** The classes that cannot run by themselves, because they or their bases leave members to a subclass. */
export function incompleteAmong(
  types: readonly Constructor[],
  file: string,
  mayBeAbstract: (file: string) => boolean,
): Constructor[] {
  // Parsing every test file would cost more than running it.
  const places = new Set([
    file,
    ...types.flatMap((type) => ownRecord(type)?.callers.map((caller) => toPath(caller.file)) ?? []),
  ]);
  const mayHaveOne = [...places].some(
    (place) => !isOwnFile(place) && mayBeAbstract(place) && isFile(place) && readSource(place).includes('abstract '),
  );
  return mayHaveOne ? types.filter((type) => isIncomplete(type, file)) : [];
}
