import { infoEntry } from '../../src/errors/info.js';
import { ErrorKind, TestError } from '../../src/errors/test-error.js';
import { Origin } from '../../src/source/origin.js';
import { isTestFile } from '../../src/source/test-files.js';
import { executePlan } from '../engine/execute.js';
import { mapTests, type Planned, type PlannedTest, planTrees, suitesIn, testsIn } from '../engine/plan.js';
import { selectTests } from '../engine/select.js';
import { shufflePlan } from '../engine/shuffle.js';
import { SuiteRun } from '../engine/suite-run.js';
import { digestOfIds, notRun, ONLY_LISTED, type TestRef, titleOf } from '../events/report.js';
import type { FileTask, WorkerOptions } from '../protocol/messages.js';
import type { Collected } from './collection/collect.js';
import type { CompatRunner, WorkerContext } from './collection/compat.js';
import { locateTests } from './collection/locations.js';
import { forgottenSubclasses, inheritanceOf, unreachedClasses, unreachedValues } from './collection/unreached.js';

/** The most test and suite names that one file sends to the host, for suggesting a filter. */
const MAX_NAMES = 1000;

/** Runs a loaded file's selected tests that have no outcome yet. With `compat`, returns all that did not pass. */
export async function runFile(
  task: FileTask,
  collected: Collected,
  context: WorkerContext,
  compat: CompatRunner | undefined,
): Promise<TestRef[]> {
  const { file } = task;
  const { options, run, note } = context;
  run.flushOutput();
  const whole = planTrees(collected.trees, file);
  const declared = testsIn(whole);
  const suites = options.locates ? locateTests(whole, { file, path: collected.path }, context) : [];
  const atLines =
    task.lines && declared.length > 0
      ? (await import('./collection/at-line.js')).testsAtLines(whole, collected.path, task.lines)
      : undefined;
  const select = (listed?: string[]): Planned[] =>
    selectTests(whole, {
      filters: options.filter,
      tags: options.tag,
      idLists: [listed, atLines?.ids],
      includeSameName: compat?.numbersSnapshotsByName(collected.path),
    });
  const ids = requestedIds(task, declared);
  const selected = select(ids);
  if (options.isLive && (declared.length > 0 || collected.errors.length === 0)) {
    const wanted = new Set(testsIn(ids ? select() : selected).map(({ ref }) => ref));
    const tests = declared.map(({ ref }) => ref);
    const unwanted = tests.flatMap((ref, index) => (wanted.has(ref) ? [] : index));
    note({ type: 'declared', declared: { file, tests, unwanted, suites } });
  }
  const advice =
    declared.length === 0 && !compat
      ? (await import('./collection/other-runners.js')).adviceOnOtherRunner(collected.path, collected.errors)
      : undefined;
  const loadErrors = advice
    ? [new TestError(ErrorKind.Custom, advice, { unlocated: true, reason: 'load' })]
    : collected.errors;
  const fileErrors = [
    ...loadErrors.map((error) => withNote(error, run.options.supervisor?.processNote)),
    ...(atLines?.errors ?? []),
    ...(collected.root?.spec.errors ?? []),
    ...suitesIn(whole).flatMap(({ node }) => node.spec.errors ?? []),
    ...(options.forbidOnly ? focusErrors(whole, options.forbidOnly) : []),
  ];
  for (const error of fileErrors) run.report(error);

  const tests = testsIn(selected);
  run.options.emit?.({ type: 'collected', file, tests: tests.map(({ ref }) => ref) });
  if (tests.length === 0 && options.filter?.length)
    note({
      type: 'unmatched',
      names: [...new Set(declared.flatMap(({ ref }) => [...ref.suite, ref.name]))].slice(0, MAX_NAMES),
    });
  if (collected.root && collected.root.children.length < whole.length) {
    const compatTrees = new Set(collected.root.children);
    note({
      type: 'ownTests',
      ids: testsIn(whole.filter(({ node }) => !compatTrees.has(node))).map(({ ref }) => ref.id),
    });
  }
  if (options.outline)
    note({ type: 'outline', outline: (await import('./collection/outline.js')).outlineOf(file, selected, whole) });
  let allRan = !options.list && !task.remaining && tests.length === declared.length;
  const passed = new Set<string>();
  if (options.list) {
    for (const { ref } of tests) run.options.emit?.({ type: 'testEnd', outcome: notRun(ref, ONLY_LISTED) });
  } else {
    const top = new SuiteRun(run, collected.root);
    await executePlan(scheduled(selected, whole, task, options), top, ({ id, status }) => {
      allRan &&= status === 'passed';
      if (compat && status === 'passed') passed.add(id);
    });
    if (collected.root) for (const error of await top.finish()) run.report(error);
  }

  const unreached = [...unreachedClasses(collected, !allRan), ...forgottenSubclasses(collected, whole)];
  for (const error of unreached) run.report(error);
  if (allRan) for (const message of unreachedValues(collected)) run.options.emit?.({ type: 'warning', file, message });
  const inheritance = inheritanceOf(collected, whole, file);
  if (inheritance) note(inheritance);
  const explained = fileErrors.length + unreached.length + collected.leftToSubclasses.length > 0;
  if (declared.length === 0 && !explained && (compat ? !compat.allowsEmptyFiles : isTestFile(file))) {
    const message = `no tests in ${file}; ${compat ? 'write one' : 'export a class with @test methods or a test suite'}, or rename the file so that it is not taken for a test file`;
    run.report(new TestError(ErrorKind.Custom, message, { unlocated: true }));
  }
  return compat ? declared.flatMap(({ ref }) => (passed.has(ref.id) ? [] : ref)) : [];
}

/** If the file has other tests than before, a wanted one may have been renamed or moved, so the whole file is rerun. */
function requestedIds(
  { ids, prefixes = [], idsDigest }: FileTask,
  tests: readonly PlannedTest[],
): string[] | undefined {
  if (!ids || (idsDigest && idsDigest !== digestOfIds(tests.map(({ ref }) => ref)))) return undefined;
  const known = new Set(tests.map(({ ref }) => ref.id));
  const groups = prefixes.map((prefix) => [...known].filter((id) => id.startsWith(prefix)));
  return ids.every((id) => known.has(id)) && groups.every(({ length }) => length > 0)
    ? [...ids, ...groups.flat()]
    : undefined;
}

function scheduled(selected: Planned[], whole: Planned[], task: FileTask, { shuffle, seed }: WorkerOptions): Planned[] {
  if (!shuffle && !task.remaining) return selected;
  const wanted = new Map(testsIn(selected).map((test) => [test.ref.id, test]));
  const [remaining, suspects] = [task.remaining && new Set(task.remaining), new Set(task.suspects)];
  // The whole file is shuffled, so that a seed gives any selection of its tests the same order.
  return mapTests(shuffle ? shufflePlan(whole, seed, task.file) : whole, ({ ref: { id } }) => {
    const test = remaining?.has(id) === false ? undefined : wanted.get(id);
    return test && suspects.has(id) ? { ...test, runsAlone: true } : test;
  });
}

function focusErrors(plan: readonly Planned[], why: string): TestError[] {
  const focused = testsIn(plan).find(({ node }) => node.spec.only);
  if (!focused) return [];
  const message = `@only on \`${titleOf(focused.ref)}\` would hide the other tests, and ${why}; remove it, or pass --allow-only`;
  return [new TestError(ErrorKind.Custom, message, { origin: Origin.at(focused.node.spec.locate()) })];
}

function withNote(error: TestError, note: string | undefined): TestError {
  return note === undefined ? error : error.with({ info: [...error.info, infoEntry('note', note)] });
}
