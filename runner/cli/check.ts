import { realpathSync } from 'node:fs';
import { resolve as resolvePath } from 'node:path';
import { ClassReader } from '../../decorators/class-reader.js';
import type { Doubt } from '../../src/context/doubt.js';
import { toTestError } from '../../src/errors/from-thrown.js';
import { indent } from '../../src/errors/render.js';
import { Constants } from '../../src/source/constants.js';
import { toLocation } from '../../src/source/location.js';
import { Modules } from '../../src/source/modules.js';
import type { SourceFile } from '../../src/source/syntax.js';
import { groupBy } from '../../src/values/group-by.js';
import { plural } from '../../src/values/show.js';
import { hostLoader } from '../config/loader-options.js';
import { listOf, type RunOptions } from '../config/options.js';
import type { Project } from '../config/project.js';
import { UsageError } from '../config/usage-error.js';
import { findTests } from '../host/selection/find-tests.js';
import { type Analysis, analyseSuites, configuredClasses } from '../host/static-analysis/analyse.js';
import { findTypeScript } from '../host/static-analysis/compilers.js';
import { emptyProbes, unusedHooks } from '../host/static-analysis/doubts.js';
import { OuterFixtureReader } from '../host/static-analysis/outer-fixtures.js';
import { locationOf, type Problem } from '../host/static-analysis/parameters.js';
import { typeProblems } from '../host/static-analysis/types.js';
import type { Injection } from '../host/static-analysis/wiring.js';
import type { CheckReport } from '../protocol/editor.js';
import { forTerminal } from '../reporting/reporters/text.js';
import type { Invocation } from './invocation.js';

function fixtureParameterOf({ slot, given }: Injection): CheckReport['parameters'] {
  if (!('method' in given)) return [];
  const { node, owner } = given.method;
  return [
    { name: slot.name ?? '', location: slot.location, fixture: locationOf({ node: node.key, source: owner.source }) },
  ];
}

async function findProblems(
  files: readonly string[],
  options: Project,
  problems: Problem[],
  parameters: CheckReport['parameters'],
): Promise<Analysis & { doubts: Doubt[] }> {
  const { resolver } = hostLoader(options);
  const { tsconfigs } = resolver;
  const modules = new Modules(resolver);
  const reader = new ClassReader(new Constants(modules));
  const testFiles = new Map<SourceFile, string>();
  for (const file of files) {
    const source = modules.read(realpathSync.native(resolvePath(options.root, file)));
    if (source) testFiles.set(source, file);
  }
  const sources = [...testFiles.keys()];
  for (const source of sources) {
    const { syntaxError } = source;
    if (syntaxError)
      problems.push({ location: toLocation(source.positionOf(syntaxError.offset)), message: syntaxError.message });
  }
  const outer = new OuterFixtureReader(options.root, reader, resolver);
  const configFixtures = options.fixtureLevels.map((entries) => configuredClasses(entries, options, reader));
  const found = analyseSuites(sources, (source) => outer.of(testFiles.get(source) as string, configFixtures), reader);
  problems.push(...outer.problems);
  const byTsconfig = new Map<string | undefined, Injection[]>();
  for (const [source, findings] of found.findings) {
    const { path } = tsconfigs.forFile(source.file);
    problems.push(...findings.flatMap((finding) => finding.problems));
    byTsconfig.set(path, (byTsconfig.get(path) ?? []).concat(findings.flatMap(({ injections }) => injections)));
  }
  parameters.push(...[...byTsconfig.values()].flat().flatMap(fixtureParameterOf));
  const typescript = findTypeScript(options.folder);
  for (const [tsconfig, injections] of byTsconfig)
    problems.push(...(await typeProblems(injections, tsconfig, options.root, typescript)));
  const doubts = found.suites.flatMap(unusedHooks);
  doubts.push(...[...found.findings.values()].flat().flatMap((finding) => finding.doubts ?? []));
  // Polling helpers often live in their own module, so the test files' direct imports are read too.
  for (const source of sources)
    for (const node of source.program.body)
      if (node.type === 'ImportDeclaration') modules.imported(node.source.value, source.file);
  for (const tsconfig of options.allow?.includes('empty-probe') ? [] : byTsconfig.keys()) {
    const group = modules.known.filter(({ file }) => tsconfigs.forFile(file).path === tsconfig);
    doubts.push(...(await emptyProbes(group, reader.constants, tsconfig, options.root, typescript)));
  }
  return { ...found, doubts };
}

/** Reads the test files, runs none of them, and reports the fixtures that a run would not find or that are mistyped. */
export async function checkCommand({ resolve, options: given }: Invocation): Promise<number> {
  const [format, ...others] = listOf(given.reporters);
  if (format !== undefined && (format !== 'json' || others.length > 0))
    throw new UsageError('decotest check has one other format; write --reporter json');
  const options = await resolve();
  const { units, problems: notFound, doubts: ofRun } = findTests(options);
  const problems: Problem[] = options.passWithNoTests
    ? []
    : notFound.map((message) => ({ location: undefined, message }));
  const lenient: Problem[] = [];
  const addDoubts = (doubts: readonly Doubt[], { strict, allow }: RunOptions | Project): void => {
    for (const { code, message, fix, location } of doubts)
      if (!allow?.includes(code))
        (strict ? problems : lenient).push({
          location,
          message: `${strict ? '' : 'doubt '}${code}: ${message}\nfix: ${fix}`,
        });
  };
  addDoubts(ofRun, options);
  let tests = 0;
  const parameters: CheckReport['parameters'] = [];
  for (const [project, own] of groupBy(units, (unit) => unit.project)) {
    const files = own.map(({ file }) => file);
    const found = await findProblems(files, project, problems, parameters).catch((thrown) => {
      // An editor can use what was found without TypeScript.
      if (thrown instanceof UsageError && !format) throw thrown;
      const { location, message } =
        thrown instanceof UsageError ? { location: undefined, message: thrown.message } : toTestError(thrown);
      problems.push({ location, message: `cannot finish the check: ${message}` });
    });
    for (const shape of found?.withHiddenFixtures ?? []) {
      const message = 'this class has fixtures that its source does not show, so unknown names were not looked for';
      problems.push({ location: locationOf(shape), message, isNote: true });
    }
    addDoubts(found?.doubts ?? [], project);
    tests += found?.tests ?? 0;
  }
  if (format) {
    const all = [
      ...problems.map(
        ({ location, message, isNote }) => ({ location, message, severity: isNote ? 'note' : 'error' }) as const,
      ),
      ...lenient.map(({ location, message }) => ({ location, message, severity: 'warning' }) as const),
    ];
    const report: CheckReport = { version: 1, problems: withoutRepeats(all), parameters: withoutRepeats(parameters) };
    process.stdout.write(`${JSON.stringify(report)}\n`);
    return all.some(({ severity }) => severity === 'error') ? 1 : 0;
  }
  const doubted = linesOf(lenient);
  const errors = linesOf(problems.filter(({ isNote }) => !isNote));
  const notes = linesOf(problems.filter(({ isNote }) => isNote));
  const summary = `${errors.length === 0 ? 'no problems' : plural(errors.length, 'problem')} in ${plural(tests, 'test')}${doubted.length > 0 ? `, ${plural(doubted.length, 'doubt')}` : ''} (${plural(units.length, 'file')})\n`;
  process.stdout.write(forTerminal((options.quiet ? [] : [...errors, ...doubted, ...notes]).join('') + summary, false));
  return errors.length === 0 ? 0 : 1;
}

function withoutRepeats<T>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

/** Sorts by location and drops duplicates. A note does not start with its location, or editors show it as an error. */
function linesOf(problems: readonly Problem[]): string[] {
  const order = ({ location }: Problem): string =>
    `${location?.file ?? ''}\0${[location?.line, location?.column].map((part) => String(part).padStart(9))}`;
  const sorted = problems.toSorted((a, b) => Number(order(a) > order(b)) - Number(order(a) < order(b)));
  const lines = sorted.map(({ location, message, isNote }) =>
    isNote
      ? `note: ${location?.file}, line ${location?.line}: ${message}\n`
      : `${location ? `${location}: ` : ''}${indent(message, '  ').trimStart()}\n`,
  );
  return [...new Set(lines)];
}
