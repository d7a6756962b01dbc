// Merges a class's decorated methods with those that it inherits.
import type { Constructor } from '../src/values/kinds.js';
import type { ClassSite } from './class-source.js';
import { type ClassRecord, type MemberRecord, type Method, memberId, ownRecord } from './metadata.js';

/** One class of an inheritance chain. */
export interface Level {
  readonly type: Constructor;
  readonly record: ClassRecord | undefined;
  readonly site: ClassSite;
  readonly members: Member[];
}

/** A decorated method, or a method that overrides one. */
export interface Member extends MemberRecord {
  readonly level: Level;
  /** The prototype, or for a static method the class, that defines it. */
  readonly holder: object;
}

/** The class and its bases, the farthest base first. */
export function levelsOf(type: Constructor): Level[] {
  const base: unknown = Object.getPrototypeOf(type);
  const levels = typeof base === 'function' && base !== Function.prototype ? levelsOf(base as Constructor) : [];
  const record = ownRecord(type);
  const callers = record?.callers ?? levels.at(-1)?.site.callers ?? [];
  const level: Level = { type, record, site: { name: type.name || undefined, callers }, members: [] };
  const inherited = effectiveMembers(levels);

  for (const [id, own] of record?.members ?? []) {
    // An override that has only a modifier, such as `@skip`, keeps the base method's other decorators.
    const base = own.test || own.fixture ? undefined : inherited.get(id);
    level.members.push(memberAt(level, own, base));
  }
  for (const [id, base] of inherited) {
    const method: unknown = Object.getOwnPropertyDescriptor(holderOf(type, base), base.key)?.value;
    if (typeof method === 'function' && !record?.members.has(id)) {
      level.members.push(memberAt(level, { ...base, method: method as Method }));
    }
  }
  sortAsWritten(level);
  return [...levels, level];
}

function holderOf(type: Constructor, { isStatic }: MemberRecord): object {
  return isStatic ? type : type.prototype;
}

/** Copies field by field so that all members have one V8 shape. Spreading costs a tenth of a quick run. */
function memberAt(level: Level, own: MemberRecord, base?: MemberRecord): Member {
  return {
    key: own.key,
    isStatic: own.isStatic,
    method: own.method,
    test: own.test ?? base?.test,
    fixture: own.fixture ?? base?.fixture,
    cases: own.cases ?? base?.cases,
    matrix: own.matrix ?? base?.matrix,
    skips: own.skips ?? base?.skips,
    only: own.only ?? base?.only,
    concurrency: own.concurrency ?? base?.concurrency,
    shouldFail: own.shouldFail ?? base?.shouldFail,
    level,
    holder: holderOf(level.type, own),
  };
}

/** Returns the members by id, with each override replacing the method that it overrides. */
export function effectiveMembers(levels: readonly Level[]): Map<string, Member> {
  const effective = new Map<string, Member>();
  for (const { members } of levels) for (const member of members) effective.set(memberId(member), member);
  return effective;
}

/** Restores source order, because compilers decorate static and instance methods in separate passes. */
function sortAsWritten({ type, members }: Level): void {
  if (members.every(({ isStatic }) => isStatic === members[0]?.isStatic)) return;
  const text = Function.prototype.toString.call(type);
  const placeOf = ({ method, key }: Member): number => {
    const exact = text.indexOf(Function.prototype.toString.call(method));
    return exact >= 0 ? exact : text.indexOf(`${key}(`);
  };
  members.sort((a, b) => placeOf(a) - placeOf(b));
}
