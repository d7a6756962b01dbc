import { ErrorKind, TestError } from '../src/errors/test-error.js';
import type { FixtureCatalog } from '../src/fixtures/catalog.js';
import type { FixtureDefinition } from '../src/fixtures/definition.js';
import { isOwnFile } from '../src/platform/installation.js';
import { once } from '../src/platform/lazy.js';
import { formatLocation, type Location, toLocation } from '../src/source/location.js';
import { Origin } from '../src/source/origin.js';
import { toPath } from '../src/source/stack.js';
import type { Constructor } from '../src/values/kinds.js';
import { type ClassSite, locateInSource } from './class-source.js';
import { buildCatalog, type OuterFixtures } from './fixture-lookup.js';
import { type Level, levelsOf, type Member } from './members.js';
import type { Method } from './metadata.js';
import type { FixtureOptions } from './options.js';
import { locateParameter, type Signature, signatureOf } from './parameters.js';

/** Detects a down-levelled generator by the compiler helper's name or, in minified code, by the call's shape. */
const LOWERED_GENERATOR = /\b__(asyncG|g)enerator\b|\(this, ?(null|arguments), ?function ?\*/;

export function locateMember(member: Member): Location | undefined {
  const position = locateInSource(member.level.site, member);
  return position && toLocation(position);
}

export function memberSignature(member: Member, given: readonly string[] | undefined, skipped = 0): Signature {
  return given
    ? { needs: given.map((name) => ({ name })) }
    : signatureOf(member.method, member, member.level.site, skipped);
}

export function declarationError(member: Member, message: string): TestError {
  return new TestError(ErrorKind.Custom, message, { origin: Origin.at(locateMember(member)) });
}

/** Collects the fixtures visible to a class's tests. Declaration errors are added to `errors`. */
export function catalogOf(
  levels: readonly Level[],
  outer: OuterFixtures<Constructor>,
  errors: TestError[],
): FixtureCatalog {
  const { type: tested } = levels.at(-1) as Level;
  const reached: Level[] = [];
  const hint = (name: string): string | undefined => undecoratedMethod(name, reached) ?? outer.hint?.(name);
  return buildCatalog(tested, { ...outer, hint }, (owner) => {
    const chain = (owner === tested ? levels : levelsOf(owner)).toReversed();
    reached.push(...chain);
    return chain.map((level) => ({
      id: level.type,
      name: level.type.name,
      fixtures: fixturesAt(level, owner, errors),
      listed: level.record?.suite?.fixtures ?? [],
    }));
  });
}

function undecoratedMethod(name: string, levels: readonly Level[]): string | undefined {
  const isMethodOf = (holder: object): boolean =>
    typeof Object.getOwnPropertyDescriptor(holder, name)?.value === 'function';
  const level = levels.find(
    ({ type, members }) => [type, type.prototype].some(isMethodOf) && !members.some(({ key }) => key === name),
  );
  return level && `the method \`${name}\` of ${level.type.name} lacks @fixture; add it`;
}

/** Returns the module that was being evaluated when a class was declared. */
export function declaringModule({ callers }: Pick<ClassSite, 'callers'>): string | undefined {
  return callers.map(({ file }) => toPath(file)).findLast((file) => !isOwnFile(file));
}

function fixturesAt(level: Level, owner: Constructor, errors: TestError[]): FixtureDefinition[] {
  const definitions = new Map<string, FixtureDefinition>();
  for (const member of level.members) {
    if (!member.fixture) continue;
    const definition = defineFrom(member, member.fixture, owner);
    if (definitions.has(definition.name)) {
      errors.push(
        declarationError(
          member,
          `${level.type.name} has two fixtures named \`${definition.name}\`; rename one of them`,
        ),
      );
    } else definitions.set(definition.name, definition);
  }
  return [...definitions.values()];
}

function defineFrom(member: Member, options: FixtureOptions<never>, owner: Constructor): FixtureDefinition {
  const { key, isStatic, holder, method } = member;
  // All subclasses share such a fixture, so it must not depend on which of them asks first.
  const type = options.scope === 'worker' || options.scope === 'run' ? member.level.type : owner;
  const signature = once(() => memberSignature(member, options.needs));
  return {
    ...options,
    name: options.name ?? key,
    scope: options.scope ?? 'test',
    identity: `${options.scope === 'run' ? placeOf(member.level) : numberOf(holder)}.${key}`,
    lockKey: options.limit === undefined ? undefined : once(() => lockKeyOf(member)),
    method,
    needs: () => signature().needs,
    create: (context, args) => {
      const self = isStatic ? type : context.instanceOf(type);
      // Not `self[key]`: if a subclass overrides this fixture, that would call the override.
      return (Reflect.get(holder, key, self) as Method).apply(self, signature().pack?.(args) ?? args);
    },
    isLoweredGenerator: () => LOWERED_GENERATOR.test(Function.prototype.toString.call(method)),
    locate: once(() => locateMember(member)),
    locateNeed: (name) => locateParameter(member, member.level.site, name),
    declaredIn: () => declaringModule(member.level.site),
  };
}

/** The place of the decorator in the source. An override that inherits the decorator shares its base's limit. */
function lockKeyOf(member: Member): string {
  const all = levelsOf(member.level.type).flatMap(({ members }) => members);
  const decorated = all.find(({ fixture }) => fixture === member.fixture) ?? member;
  const location = locateMember(decorated);
  return `${location ? formatLocation(location) : placeOf(decorated.level)}.${member.key}`;
}

const numbers = new WeakMap<object, number>();
let numbered = 0;

function numberOf(holder: object): number {
  if (!numbers.has(holder)) numbers.set(holder, numbered++);
  return numbers.get(holder) as number;
}

/** Returns an id for the class that is the same in every process that loads it. */
function placeOf({ record, site }: Level): string {
  return `${record?.place ?? site.callers.map(formatLocation).join()}#${site.name}`;
}
