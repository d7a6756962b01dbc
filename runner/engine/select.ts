import { ID_FILTER, idFilterOf, parseFilter } from '../config/filter.js';
import { NOT_FOCUSED, type TestRef, titleOf } from '../events/report.js';
import { mapTests, type Planned, type PlannedTest, testsIn } from './plan.js';

/** @param method The name of the test's method, which may differ from the test's. */
export function matchesTitle(ref: TestRef, filter: string | RegExp, method = ''): boolean {
  const title = titleOf(ref);
  if (typeof filter !== 'string') return [title, ref.name].some((text) => text.search(filter) >= 0);
  if (ID_FILTER.test(filter) && filter === idFilterOf(title)) return true;
  const path = [...ref.suite, ref.name];
  return [title, path.join('.'), path.join(' '), method].some((text) => text.includes(filter));
}

type Condition = (test: PlannedTest) => boolean;

export interface Selection {
  /** A test must match one of these, if there are any. */
  readonly filters?: readonly (string | RegExp)[];
  /** A test must have one of the plain tags, if there are any, and none of the tags that start with `!`. */
  readonly tags?: readonly string[];
  /** A test must be in each of these lists of ids. */
  readonly idLists?: readonly (readonly string[] | undefined)[];
  /** Selecting a test also selects the earlier tests with the same full name. */
  readonly includeSameName?: boolean;
}

function withEarlierSameName(plan: readonly Planned[], isChosen: Condition): Condition {
  const [names, chosen] = [new Set<string>(), new Set<PlannedTest>()];
  for (const test of testsIn(plan).reverse()) {
    const name = [...test.ref.suite, test.ref.name].join(' ');
    if (isChosen(test)) names.add(name);
    if (names.has(name)) chosen.add(test);
  }
  return (test) => chosen.has(test);
}

function matchesTags({ node }: PlannedTest, tags: readonly string[]): boolean {
  const own = node.spec.tags ?? [];
  const wanted = tags.filter((tag) => tag[0] !== '!');
  return (
    (wanted.length === 0 || wanted.some((tag) => own.includes(tag))) && !own.some((tag) => tags.includes(`!${tag}`))
  );
}

/** Removes the tests that were not selected. Tests excluded by another test's `@only` stay, as skipped. */
export function selectTests(
  plan: readonly Planned[],
  { filters = [], tags = [], idLists = [], includeSameName }: Selection,
): Planned[] {
  const parsed = filters.map(parseFilter);
  const conditions: Condition[] = [];
  if (parsed.length > 0)
    conditions.push((test) => parsed.some((filter) => matchesTitle(test.ref, filter, test.node.spec.method)));
  for (const ids of idLists) {
    const listed = new Set(ids);
    if (ids) conditions.push(({ ref }) => listed.has(ref.id));
  }
  if (includeSameName && conditions.length > 0) {
    const all = conditions.splice(0);
    conditions.push(withEarlierSameName(plan, (test) => all.every((condition) => condition(test))));
  }
  if (tags.length > 0) conditions.push((test) => matchesTags(test, tags));
  const wanted =
    conditions.length === 0
      ? [...plan]
      : mapTests(plan, (test) => (conditions.every((condition) => condition(test)) ? test : undefined));
  if (!testsIn(wanted).some(({ node }) => node.spec.only)) return wanted;
  return mapTests(wanted, (test) => (test.node.spec.only ? test : { ...test, skipReason: NOT_FOCUSED }));
}
