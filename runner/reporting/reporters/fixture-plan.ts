import type { FixtureScope } from '../../../src/fixtures/definition.js';
import type { FileOutline, StepOutline, SuiteOutline, TestOutline } from '../../protocol/outline.js';
import { oneLine } from './text.js';

/** The instances that one scope holds, by key, in the order built. */
type Held = Map<string, StepOutline>;

/** The order of setup, tests and teardown, as one worker would go through it. */
export function renderFixturePlan(outlines: readonly FileOutline[]): string {
  const lines: string[] = [];
  const say = (depth: number, verb: string, text: string): void =>
    void lines.push(`${'  '.repeat(depth)}${verb.padEnd(verb ? 9 : 0)}${oneLine(text)}\n`);
  const label = ({ fixture, param }: StepOutline): string =>
    `${fixture.name}${param === undefined ? '' : `[${param}]`} (${fixture.scope})`;
  const tearDown = (depth: number, held: Held): void => {
    for (const step of [...held.values()].reverse()) say(depth, 'teardown', label(step));
  };
  const wide = { worker: new Map() as Held, run: new Map() as Held };

  const visitTest = ({ name, skipped, steps, errors }: TestOutline, depth: number, module: Held): void => {
    if (skipped || errors.length > 0) return say(depth, skipped ? 'skip' : 'error', name);
    const scopes: Record<FixtureScope, Held> = { test: new Map(), module, ...wide };
    for (const step of steps) {
      const held = scopes[step.fixture.scope];
      if (!held.has(step.key)) say(depth, 'setup', label(step));
      held.set(step.key, step);
    }
    say(depth, 'test', name);
    tearDown(depth, scopes.test);
  };
  const visit = (children: SuiteOutline['children'], depth: number): void => {
    const module: Held = new Map();
    for (const child of children) {
      if (!('children' in child)) {
        visitTest(child, depth, module);
        continue;
      }
      say(depth, '', child.name);
      if (child.before) say(depth + 1, 'before', child.name);
      visit(child.children, depth + 1);
      if (child.after) say(depth + 1, 'after', child.name);
    }
    tearDown(depth, module);
  };

  for (const { file, children } of outlines.filter(({ children }) => children.length > 0)) {
    say(0, '', file);
    visit(children, 1);
  }
  tearDown(0, wide.worker);
  tearDown(0, wide.run);
  return lines.join('');
}
