import type { FixtureScope } from '../../../src/fixtures/definition.js';
import type { FileOutline, StepOutline, SuiteOutline, TestOutline } from '../../protocol/outline.js';
import { oneLine } from './text.js';

/** The instances that one scope holds, by key, in the order built. */
type Instances = Map<string, StepOutline>;

/** The order of setup, tests and teardown, as one worker would go through it. */
export function renderFixturePlan(outlines: readonly FileOutline[]): string {
  const lines: string[] = [];
  const addLine = (depth: number, verb: string, text: string): void =>
    void lines.push(`${'  '.repeat(depth)}${verb.padEnd(verb ? 9 : 0)}${oneLine(text)}\n`);
  const label = ({ fixture, param }: StepOutline): string =>
    `${fixture.name}${param === undefined ? '' : `[${param}]`} (${fixture.scope})`;
  const tearDown = (depth: number, instances: Instances): void => {
    for (const step of [...instances.values()].reverse()) addLine(depth, 'teardown', label(step));
  };
  const shared = { worker: new Map() as Instances, run: new Map() as Instances };

  const visitTest = ({ name, skipped, steps, errors }: TestOutline, depth: number, module: Instances): void => {
    if (skipped || errors.length > 0) return addLine(depth, skipped ? 'skip' : 'error', name);
    const scopes: Record<FixtureScope, Instances> = { test: new Map(), module, ...shared };
    for (const step of steps) {
      const instances = scopes[step.fixture.scope];
      if (!instances.has(step.key)) addLine(depth, 'setup', label(step));
      instances.set(step.key, step);
    }
    addLine(depth, 'test', name);
    tearDown(depth, scopes.test);
  };
  const visit = (children: SuiteOutline['children'], depth: number): void => {
    const module: Instances = new Map();
    for (const child of children) {
      if (!('children' in child)) {
        visitTest(child, depth, module);
        continue;
      }
      addLine(depth, '', child.name);
      if (child.before) addLine(depth + 1, 'before', child.name);
      visit(child.children, depth + 1);
      if (child.after) addLine(depth + 1, 'after', child.name);
    }
    tearDown(depth, module);
  };

  for (const { file, children } of outlines.filter(({ children }) => children.length > 0)) {
    addLine(0, '', file);
    visit(children, 1);
  }
  tearDown(0, shared.worker);
  tearDown(0, shared.run);
  return lines.join('');
}
