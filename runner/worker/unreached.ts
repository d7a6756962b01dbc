import { findClass, locateInSource } from '../../decorators/class-source.js';
import type { ClassRecord } from '../../decorators/metadata.js';
import { plural } from '../../src/result/show.js';
import { ErrorKind, TestError } from '../../src/result/test-error.js';
import { toLocation } from '../../src/source/location.js';
import { Origin } from '../../src/source/origin.js';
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

    const names =
      tests
        .slice(0, 5)
        .map(({ key }) => key)
        .join(', ') + (tests.length > 5 ? ', …' : '');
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
    source === '' ||
    (!record.suite && shared.test(source)) ||
    /\.(test|spec)\.\w+/.test(record.callers.at(-1)?.file ?? '')
  );
}

/** A warning for each case or suite that the file made and then neither exported nor ran. */
export function unreachedValues({ values, path }: Collected): string[] {
  return values.flatMap(({ kind, name, spec }) => {
    if (!spec.declared || spec.declared.reached || !isDeclaredIn(spec.declared, path)) return [];
    return `the test ${kind} ${name === undefined ? '' : `\`${name}\` `}at ${spec.locate()} never ran; export it, put it in a suite that is exported, or run it with runTest()`;
  });
}
