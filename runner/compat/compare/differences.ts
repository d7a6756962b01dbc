// Matches the results of two runs, file by file and test by test.

import { groupBy } from '../../../src/values/group-by.js';
import { plural } from '../../../src/values/show.js';
import type { OuterError, Results, TestResult } from '../reporters/exchange.js';

/** What happened under one runner. */
export interface Finding {
  readonly what: string;
  readonly message?: string | undefined;
}

export interface Difference {
  readonly subject: string;
  readonly theirs: Finding;
  readonly ours: Finding;
}

type Located = Omit<OuterError, 'message'>;

export function hasRun({ verdict }: TestResult): boolean {
  return verdict !== 'skipped';
}

/** Returns a function that names an item's file, with its project if either run has that file in several. */
function labeller(runs: readonly Results[]): (item: Located) => string {
  const shared = new Set<string | undefined>();
  for (const { tests, errors } of runs)
    for (const [file, items] of groupBy<Located, string | undefined>([...tests, ...errors], ({ file }) => file))
      if (new Set(items.flatMap(({ project }) => project ?? [])).size > 1) shared.add(file);
  return ({ file, project }) => (!file ? 'the run' : project && shared.has(file) ? `[${project}] ${file}` : file);
}

/** Tests of one name are told apart by their order, as in decotest's ids. */
function byTitle(tests: readonly TestResult[]): Map<string, TestResult> {
  const groups = groupBy(tests, ({ names }) => names.filter(Boolean).join(' > '));
  return new Map(
    [...groups].flatMap(([title, group]) =>
      group.map((test, index) => [index === 0 ? title : `${title} #${index + 1}`, test] as const),
    ),
  );
}

function didNotLoad({ tests, errors }: Results): boolean {
  return tests.length === 0 && errors.length > 0;
}

function findingOfFile(file: Results): Finding {
  const { tests, errors } = file;
  if (didNotLoad(file)) return { what: 'did not load', message: errors[0]?.message };
  return { what: tests.length > 0 ? `ran ${plural(tests.filter(hasRun).length, 'test')}` : 'not run' };
}

function findingOfErrors([error]: readonly OuterError[]): Finding {
  return { what: `${error ? 'an' : 'no'} error outside the tests`, message: error?.message };
}

function differencesInFile(label: string, theirs: Results, ours: Results): Difference[] {
  const hasFile = [theirs, ours].some(({ errors }) => errors[0]?.file);
  if (hasFile && didNotLoad(theirs) !== didNotLoad(ours))
    return [{ subject: label, theirs: findingOfFile(theirs), ours: findingOfFile(ours) }];
  const [theirTests, ourTests] = [byTitle(theirs.tests), byTitle(ours.tests)];
  const findingOf = (test?: TestResult): Finding => ({ what: test?.verdict ?? 'not run', message: test?.message });
  const differences = [...new Set([...theirTests.keys(), ...ourTests.keys()])].flatMap((title) => {
    const [their, our] = [theirTests.get(title), ourTests.get(title)];
    // Runners differ in whether they list a test that `.only` or a filter leaves out. Neither has run it.
    const isSame = (their?.verdict ?? 'skipped') === (our?.verdict ?? 'skipped');
    return isSame ? [] : { subject: `${label} > ${title}`, theirs: findingOf(their), ours: findingOf(our) };
  });
  if (theirs.errors.length > 0 !== ours.errors.length > 0)
    differences.push({ subject: label, theirs: findingOfErrors(theirs.errors), ours: findingOfErrors(ours.errors) });
  return differences;
}

/** Returns the differences, and the files that loaded under neither runner. */
export function compareResults(theirs: Results, ours: Results): { differences: Difference[]; unloaded: string[] } {
  const labelOf = labeller([theirs, ours]);
  const files = new Map<string, [Results, Results]>();
  const fileOf = (item: Located): [Results, Results] => {
    const label = labelOf(item);
    const file = files.get(label) ?? [
      { tests: [], errors: [] },
      { tests: [], errors: [] },
    ];
    files.set(label, file);
    return file;
  };
  for (const [side, { tests, errors }] of [
    [0, theirs],
    [1, ours],
  ] as const) {
    for (const test of tests) fileOf(test)[side].tests.push(test);
    for (const error of errors) fileOf(error)[side].errors.push(error);
  }
  const sorted = [...files].sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    differences: sorted.flatMap(([label, file]) => differencesInFile(label, ...file)),
    unloaded: sorted.filter(([, file]) => file.every(didNotLoad) && file[0].errors[0]?.file).map(([label]) => label),
  };
}
