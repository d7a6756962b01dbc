import { plural } from '../../../src/values/show.js';
import type { FileOutline, FixtureOutline, SuiteOutline, TestOutline } from '../../protocol/outline.js';
import { oneLine } from './text.js';

const MAX_USERS = 10;

interface Entry extends FixtureOutline {
  /** Several if the test classes get the fixture in different ways. */
  sources: Set<string>;
  /** The fixtures that depend on this one, and the tests that it is built for. */
  fixtures: Set<string>;
  tests: Set<string>;
}

export function testsOf(children: SuiteOutline['children']): TestOutline[] {
  return children.flatMap((child) => ('children' in child ? testsOf(child.children) : child));
}

/** Lists the fixtures by where they come from, with scope, location and users. Unused built-ins are left out. */
export function renderFixtureList(outlines: readonly FileOutline[], allUsers: boolean): string {
  const entries = new Map<string, Entry>();
  const entryOf = (fixture: FixtureOutline): Entry => {
    const key = `${fixture.place} ${fixture.name}`;
    if (!entries.has(key)) entries.set(key, { ...fixture, sources: new Set(), fixtures: new Set(), tests: new Set() });
    return entries.get(key) as Entry;
  };
  for (const { fixtures } of outlines)
    for (const fixture of fixtures) if (fixture.source) entryOf(fixture).sources.add(fixture.source);
  for (const { id, steps } of outlines.flatMap(({ children }) => testsOf(children))) {
    for (const { fixture, needs } of steps) {
      entryOf(fixture).tests.add(id);
      for (const needed of needs) entryOf(needed).fixtures.add(`fixture ${fixture.name}`);
    }
  }

  const groups = new Map<string, string>();
  for (const entry of entries.values()) {
    const source = [...entry.sources].join(' and ') || (entry.place ? 'defineFixture()' : 'decotest');
    groups.set(source, (groups.get(source) ?? `from ${oneLine(source)}:\n`) + renderEntry(entry, allUsers));
  }
  const unused = [...entries.values()].filter(({ tests }) => tests.size === 0).length;
  return `${[...groups.values()].join('\n')}\n${plural(entries.size, 'fixture')}${unused > 0 ? `, ${unused} unused` : ''}\n`;
}

function renderEntry({ name, scope, auto, place = 'built in', fixtures, tests }: Entry, allUsers: boolean): string {
  const users = [...fixtures, ...tests];
  const shown = allUsers ? users : users.slice(0, MAX_USERS);
  const heading = `${name} (${scope} scope${auto ? ', auto' : ''}) ${place}${users.length === 0 ? ' unused' : ''}`;
  const more = users.length > shown.length ? [`  … and ${users.length - shown.length} more; -v lists them`] : [];
  return [heading, ...shown.map((user) => `  ${user}`), ...more].map((line) => `${oneLine(line)}\n`).join('');
}
