// Visits every test class, and collects the problems and injections of its fixture wiring.

import { join } from 'node:path';
import { type ClassReader, type ClassShape, classChainOf, type MethodShape } from '../../../decorators/class-reader.js';
import type { OuterFixtures } from '../../../decorators/fixture-lookup.js';
import { isFile } from '../../../src/platform/files.js';
import { classesIn } from '../../../src/source/nodes.js';
import { SourceFile } from '../../../src/source/syntax.js';
import { classPathOf } from '../../config/options.js';
import type { Project } from '../../config/project.js';
import { isPath } from '../../modules/resolver/resolve.js';
import { type Findings, Wiring } from './wiring.js';

/** The fixture classes in the config, with undefined for each entry that cannot be resolved statically. */
export function configuredClasses(
  entries: readonly string[],
  { root, folder }: Project,
  reader: ClassReader,
): (ClassShape | undefined)[] {
  const { constants } = reader;
  const { modules } = constants;
  return entries.flatMap((entry) => {
    const [configFile, ...keys] = classPathOf(entry) ?? [];
    if (configFile) {
      const exported = modules.exported(modules.read(configFile), 'default');
      let part = constants.decotestUse(exported)?.args[0] ?? exported;
      for (const key of keys)
        part = /^\d/.test(key)
          ? constants.items(part)?.[Number(key)]
          : constants.fields(part, undefined, true)?.get(key);
      return [reader.classOf(part)];
    }
    const module = modules.imported(
      isFile(join(root, entry)) ? join(root, entry) : entry,
      join(isPath(entry) ? root : folder, 'package.json'),
    );
    const classes = module instanceof SourceFile ? reader.exportedClasses(module) : [];
    return classes.length > 0 ? classes : [undefined];
  });
}

export interface Analysis {
  /** Keyed by the test file that led to them. */
  readonly findings: Map<SourceFile, Findings[]>;
  tests: number;
  /** The classes that have tests to run. */
  readonly suites: ClassShape[];
  /** Classes in which an unknown name might be a fixture that static analysis cannot see. */
  readonly withHiddenFixtures: ClassShape[];
}

/** The classes of a file whose tests run directly, not only through a subclass. */
function suitesOf(source: SourceFile, reader: ClassReader): ClassShape[] {
  const { constants } = reader;
  const exported = reader.exportedClasses(source);
  const all = [...new Set([...exported, ...classesIn(source).flatMap((found) => reader.classOf(found) ?? [])])];
  const bases = new Set(all.flatMap((shape) => classChainOf(shape).slice(1)).map(({ node }) => node));
  return all.filter(
    (shape) =>
      constants.literal(shape.suite?.get('abstract')) !== true &&
      !(
        shape.node.abstract &&
        (bases.has(shape.node) || shape.node.body.body.some(({ type }) => type.startsWith('TSAbstract')))
      ) &&
      (shape.suite || exported.includes(shape) || !bases.has(shape.node)),
  );
}

/** Follows every test of the files to its fixtures, and then looks at the fixtures that no test uses. */
export function analyseSuites(
  sources: readonly SourceFile[],
  outerFixturesOf: (source: SourceFile) => OuterFixtures<ClassShape | undefined>,
  reader: ClassReader,
): Analysis {
  const result: Analysis = {
    findings: new Map(sources.map((source) => [source, []])),
    tests: 0,
    suites: [],
    withHiddenFixtures: [],
  };
  const reached = new Set<MethodShape>();
  const wirings = sources.flatMap((source) => {
    const outer = outerFixturesOf(source);
    return suitesOf(source, reader).map((shape) => ({ source, shape, wiring: new Wiring(shape, outer, reader) }));
  });
  for (const { source, shape, wiring } of wirings) {
    const { tests } = wiring;
    result.tests += tests.length;
    if (tests.length > 0) result.suites.push(shape);
    if (wiring.isIncomplete && tests.length > 0) result.withHiddenFixtures.push(shape);
    result.findings.get(source)?.push(...tests.map((test) => wiring.checkTest(test, reached)));
  }

  // A shared fixture may need one that only some of its suites have, so report it only if it is broken in all.
  const unused = new Map<MethodShape, { source: SourceFile; findings: Findings }>();
  for (const { source, wiring } of wirings) {
    for (const [{ name }, { method }] of wiring.uses) {
      if (reached.has(method) || unused.get(method)?.findings.problems.length === 0) continue;
      unused.set(method, { source, findings: wiring.checkFixture(name) });
    }
  }
  for (const { source, findings } of unused.values()) result.findings.get(source)?.push(findings);
  return result;
}
