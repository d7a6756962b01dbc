import type { TestError } from '../src/errors/test-error.js';
import { ambiguousFixtures } from '../src/fixtures/ambiguity.js';
import type { FixtureCatalog } from '../src/fixtures/catalog.js';
import { once } from '../src/platform/lazy.js';
import { toLocation } from '../src/source/location.js';
import { type CaseSpec, makeCase, makeSuite, type TestCase, type TestSuite } from '../src/suites/tree.js';
import type { Constructor } from '../src/values/kinds.js';
import { catalogOf, declarationError, locateMember } from './class-fixtures.js';
import { locateInSource } from './class-source.js';
import type { OuterFixtures } from './fixture-lookup.js';
import { effectiveMembers, type Level, levelsOf, type Member } from './members.js';
import { type ClassRecord, type Method, type Modifiers, ownRecord } from './metadata.js';
import type { TestOptions } from './options.js';
import { UnusedHooks } from './unused-hooks.js';
import { type Variant, Variants } from './variants.js';

/** Whether the class, or one of its bases, has a decotest decorator. */
export function isDecorated(type: Constructor): boolean {
  const base: unknown = Object.getPrototypeOf(type);
  return ownRecord(type) !== undefined || (typeof base === 'function' && isDecorated(base as Constructor));
}

/** Turns a decorated class into a tree of tests. */
export function classSuite(type: Constructor, outer: OuterFixtures<Constructor> = { levels: [] }): TestSuite {
  const levels = levelsOf(type);
  const records = levels.flatMap(({ record }) => record ?? []);
  for (const record of records) record.reached = true;
  const { record: own, site } = levels.at(-1) as Level;
  const errors: TestError[] = [];
  const catalog = catalogOf(levels, outer, errors);
  const variants = new Variants(catalog);
  const ofClass = classTraits(type, records, UnusedHooks.of(levels));

  const cases: TestCase[] = [];
  for (const member of effectiveMembers(levels).values()) {
    const modified =
      member.skips || member.only || member.concurrency || member.shouldFail || member.cases || member.matrix;
    if (member.test) {
      for (const variant of variants.of(member))
        cases.push(testOf(type, member, member.test, ofClass, variant, catalog));
    } else if (!member.fixture)
      errors.push(declarationError(member, `\`${member.key}\` has a test's decorator but is no test; add @test to it`));
    else if (modified)
      errors.push(
        declarationError(
          member,
          `\`${member.key}\` is a fixture, but has a decorator that is for tests; move that to a test`,
        ),
      );
  }
  const locate = once(() => {
    const position = locateInSource(site);
    return position && toLocation(position);
  });
  const name = own?.suite?.name ?? (type.name || 'default');
  return makeSuite(name, cases, { errors, locate, type, catalog }, records.at(-1)?.order);
}

/** The options that a class and its bases apply to all its tests. */
interface ClassTraits extends Modifiers {
  hasTrivialConstructor: boolean;
  timeout?: number;
  tags: readonly string[];
  hooks: UnusedHooks | undefined;
}

/** Matches esbuild's output for a decorated class with no base, fields or constructor of its own. */
const TRIVIAL_CONSTRUCTOR = /^class [\w$]* ?\{\s*constructor\(\) \{\s*__runInitializers\(\w+, 5, this\);\s*\}/;

function classTraits(type: Constructor, records: readonly ClassRecord[], hooks: UnusedHooks | undefined): ClassTraits {
  const skips = records.flatMap((record) => record.skips ?? []);
  return {
    hasTrivialConstructor: TRIVIAL_CONSTRUCTOR.test(Function.prototype.toString.call(type)),
    hooks,
    skips: skips.length > 0 ? skips : undefined,
    only: records.at(-1)?.only,
    concurrency: records.findLast((record) => record.concurrency)?.concurrency,
    shouldFail: records.findLast((record) => record.shouldFail)?.shouldFail,
    timeout: records.findLast(({ suite }) => suite?.timeout !== undefined)?.suite?.timeout,
    tags: records.flatMap(({ suite }) => suite?.tags ?? []),
  };
}

function testOf(
  type: Constructor,
  member: Member,
  options: TestOptions,
  ofClass: ClassTraits,
  { suffix, plan, arrange, given, describeRow }: Variant,
  catalog: FixtureCatalog,
): TestCase {
  const { key, isStatic } = member;
  const skips = member.skips?.concat(ofClass.skips ?? []) ?? ofClass.skips;
  const concurrency = member.concurrency ?? ofClass.concurrency;
  const hookDoubts = ofClass.hooks?.pendingDoubts;
  const spec: CaseSpec = {
    plan,
    given,
    describeRow,
    pendingDoubts: catalog.hasRivals
      ? () => [...(hookDoubts?.() ?? []), ...ambiguousFixtures(catalog, plan)]
      : hookDoubts,
    method: key,
    construct:
      isStatic || ofClass.hasTrivialConstructor
        ? undefined
        : (context) => {
            const instance = context.instanceOf(type);
            ofClass.hooks?.watchFields(instance);
          },
    body: (context, args) => {
      const self = (isStatic ? type : context.instanceOf(type)) as Record<string, Method>;
      return (self[key] as Method)(...(arrange ? arrange(args) : args));
    },
    locate: () => locateMember(member),
    timeout: options.timeout ?? ofClass.timeout,
    retries: options.retries,
    tags: options.tags ? [...ofClass.tags, ...options.tags] : ofClass.tags,
    skip: skips && (() => skips.reduce<string | undefined>((reason, skip) => reason ?? skip(), undefined)),
    only: member.only ?? ofClass.only,
    concurrency: concurrency && plan.steps.some(({ definition }) => definition.isExclusive) ? undefined : concurrency,
    shouldFail: member.shouldFail ?? ofClass.shouldFail,
  };
  return makeCase((options.name ?? key) + suffix, spec);
}
