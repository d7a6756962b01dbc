// Finds the tests that a file declares and that nothing runs.

import { findClass, locateInSource } from '../../../decorators/class-source.js';
import { effectiveMembers, type Level, levelsOf } from '../../../decorators/members.js';
import type { ClassRecord } from '../../../decorators/metadata.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { toLocation } from '../../../src/source/location.js';
import { nameOf } from '../../../src/source/nodes.js';
import { Origin } from '../../../src/source/origin.js';
import { toPath } from '../../../src/source/stack.js';
import { readSource, type SourceFile, sourceFile } from '../../../src/source/syntax.js';
import { isTestFile } from '../../../src/source/test-files.js';
import type { Constructor } from '../../../src/values/kinds.js';
import { plural } from '../../../src/values/show.js';
import { type Planned, suitesIn } from '../../engine/plan.js';
import type { Note } from '../../protocol/messages.js';
import { type Collected, isDeclaredIn } from './collect.js';

/**
 * An error for each class whose tests nothing can run. With `someLeftOut`, the test that would have handed a class to
 * `runModule` may not have run.
 */
export function unreachedClasses({ records, path }: Collected, someLeftOut: boolean): TestError[] {
  return records.flatMap((record) => {
    const tests = [...record.members.values()].filter(({ test }) => test);
    const [first] = tests;
    if (record.reached || record.suite?.abstract || !first) return [];
    const site = { name: record.type?.name, callers: record.callers };
    const [found] = findClass(site, first);
    const text = found?.source.text ?? '';
    const name = found?.name ?? site.name ?? 'without a name';
    if (someLeftOut && /\b(runModule|suiteOf)\(/.test(text)) return [];
    if (!isDeclaredIn(record, path) && mayServeOtherFiles(record, name, text)) return [];

    const keys = tests.map(({ key }) => key);
    const names = keys.slice(0, 5).join(', ') + (keys.length > 5 ? ', …' : '');
    const advice = record.suite
      ? 'export it from a test file, or mark it @suite({ abstract: true })'
      : 'export the class from a test file, or mark it @suite';
    const position = locateInSource(site, first);
    const message = `class ${name} has ${plural(tests.length, 'test')} (${names}) that nothing can reach; ${advice}`;
    return new TestError(ErrorKind.Custom, message, { origin: Origin.at(position && toLocation(position)) });
  });
}

/** A class that a helper module exports or extends may be the base of another file's tests. */
function mayServeOtherFiles(record: ClassRecord, name: string, source: string): boolean {
  const escaped = name.replaceAll('$', '\\$');
  const shared = new RegExp(
    `\\bextends\\s+${escaped}\\b|\\bexports?\\b[^;\\n]*\\b${escaped}\\b|\\bexport\\s*\\{[^}]*\\b${escaped}\\b`,
  );
  return (
    source === '' || (!record.suite && shared.test(source)) || isTestFile(toPath(record.callers.at(-1)?.file ?? ''))
  );
}

/** A warning for each case or suite that the file made and then neither exported nor ran. */
export function unreachedValues({ values, path }: Collected): string[] {
  return values.flatMap(({ kind, name, spec }) => {
    if (!spec.declared || spec.declared.reached || !isDeclaredIn(spec.declared, path)) return [];
    return `the test ${kind} ${name === undefined ? '' : `\`${name}\` `}at ${spec.locate()} never ran; export it, put it in a suite that is exported, or run it with runTest()`;
  });
}

/** What the host needs to find the abstract classes whose tests no file inherits. */
export function inheritanceOf(
  { leftToSubclasses }: Collected,
  plan: readonly Planned[],
  file: string,
): Note | undefined {
  const placeOf = ({ site }: Level): string =>
    `${site.name} ${site.callers.map((caller) => toPath(caller.file)).find((path) => !isOwnFile(path))}`;
  const extended = suitesIn(plan).flatMap(({ node: { spec } }) =>
    spec.type && Object.getPrototypeOf(spec.type) !== Function.prototype
      ? levelsOf(spec.type as Constructor).map(placeOf)
      : [],
  );
  const abstract = leftToSubclasses.flatMap((type) => {
    const levels = levelsOf(type);
    if (![...effectiveMembers(levels).values()].some(({ test }) => test)) return [];
    const level = levels.at(-1) as Level;
    const position = locateInSource(level.site);
    const message = `class ${type.name} is abstract, and no test file has a subclass that runs its tests; export one, or mark it @suite({ abstract: true })`;
    const error = new TestError(ErrorKind.Custom, message, { origin: Origin.at(position && toLocation(position)) });
    return { place: placeOf(level), file, error: error.toJSON() };
  });
  return extended.length + abstract.length > 0 ? { type: 'inheritance', file, extended, abstract } : undefined;
}

/** Finds unused subclasses that only inherit tests. No decorator runs for them, so this reads the source. */
export function forgottenSubclasses(
  { path, records, mayHaveSubclasses }: Collected,
  plan: readonly Planned[],
): TestError[] {
  if (!mayHaveSubclasses || !/^(?!.*\b(export|abstract)\b).*\bclass \S+ extends /m.test(readSource(path))) return [];
  const source = sourceFile(path) as SourceFile;
  const hasTests = ({ members }: ClassRecord): boolean => [...members.values()].some(({ test }) => test);
  const bases = new Set([
    ...suitesIn(plan)
      .flatMap(({ node }) => (node.spec.type ? levelsOf(node.spec.type as Constructor) : []))
      .map(({ record, site }) => record && hasTests(record) && site.name),
    ...records
      .filter(hasTests)
      .map(
        (record) =>
          findClass({ name: record.type?.name, callers: record.callers }, [...record.members.values()][0])[0]?.name,
      ),
  ]);
  const mentions = new Map<string, number>();
  source.walk(
    (node) => void (node.type === 'Identifier' && mentions.set(node.name, (mentions.get(node.name) ?? 0) + 1)),
  );
  return source.program.body.flatMap((node) => {
    if (node.type !== 'ClassDeclaration' || !node.id || node.abstract || mentions.get(node.id.name) !== 1) return [];
    const isDecorated = [node, ...node.body.body].some((part) => 'decorators' in part && part.decorators?.length);
    const base = nameOf(node.superClass);
    if (isDecorated || base === undefined || !bases.has(base)) return [];
    const message = `class ${node.id.name} inherits tests that nothing can reach; export the class, or mark it @suite`;
    return new TestError(ErrorKind.Custom, message, {
      origin: Origin.at(toLocation(source.positionOf(node.id.start))),
    });
  });
}
