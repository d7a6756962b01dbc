// Finds, in their syntax trees, the Mocha files that affect the tests of other files.

import type { Node } from 'oxc-parser';
import { readIfPresent } from '../../../src/platform/files.js';
import { isDependency } from '../../../src/source/location.js';
import { forEachChild, parse } from '../../../src/source/parser.js';
import { importsDecotest } from '../../../src/source/test-files.js';

const HOOK = /^(before|after|beforeEach|afterEach|setup|teardown|suiteSetup|suiteTeardown)$/;
const SUITE_OR_TEST = /^x?(describe|context|it|specify|suite|test)$/;

/** What a module does outside its suites and tests. */
interface Outline {
  readonly imports: string[];
  hasTests: boolean;
  hasRootHook: boolean;
  /** A function declares a hook, which is a root hook if that function is called outside any suite. */
  hasHookFunction: boolean;
  hasOtherCall: boolean;
  hasGlobalFixture: boolean;
}

/** The names in a callee or a decorator: `describe.only` has two. */
function namesIn(node: Node): string[] {
  if (node.type === 'Identifier') return [node.name];
  return node.type === 'MemberExpression' ? [...namesIn(node.object), ...namesIn(node.property)] : [];
}

export class SharedFiles {
  private readonly outlines = new Map<string, Outline>();

  constructor(private readonly resolve: (specifier: string, importer: string) => string | undefined) {}

  /** Whether the file may declare root hooks, itself or through a helper, or has only setup code. */
  isShared(path: string): boolean {
    const all = this.reachedFrom(path);
    const has = (key: keyof Outline): boolean => all.some((outline) => outline[key]);
    return (
      has('hasRootHook') ||
      (has('hasHookFunction') && has('hasOtherCall')) ||
      !(has('hasTests') || importsDecotest(readIfPresent(path) ?? ''))
    );
  }

  mayHaveGlobalFixture(path: string): boolean {
    return this.reachedFrom(path).some(({ hasGlobalFixture }) => hasGlobalFixture);
  }

  private reachedFrom(path: string): Outline[] {
    const paths = new Set([path]);
    for (const one of paths) for (const imported of this.outlineOf(one).imports) paths.add(imported);
    return Array.from(paths, (one) => this.outlineOf(one));
  }

  private outlineOf(path: string): Outline {
    const known = this.outlines.get(path);
    if (known) return known;
    const text = /\.[cm]?[jt]sx?$/.test(path) ? (readIfPresent(path) ?? '') : '';
    const outline: Outline = {
      imports: [],
      hasTests: false,
      hasRootHook: false,
      hasHookFunction: false,
      hasOtherCall: false,
      hasGlobalFixture: text.includes('mochaGlobal'),
    };
    const addImport = (source: Node | null | undefined): void => {
      const file = source?.type === 'Literal' && this.resolve(String(source.value), path);
      if (file && !isDependency(file)) outline.imports.push(file);
    };
    const visit = (node: Node, isInFunction: boolean): void => {
      if ('source' in node) addImport(node.source);
      if (node.type === 'TSExternalModuleReference') addImport(node.expression);
      const callee = node.type === 'CallExpression' ? node.callee : node.type === 'Decorator' && node.expression;
      const names = callee ? namesIn(callee) : [];
      const [first = '', last = ''] = [names[0], names.at(-1)];
      if (SUITE_OR_TEST.test(first)) {
        outline.hasTests = true;
        return;
      }
      if (HOOK.test(last) && (names.length === 1 || /^(mocha|global|globalThis)$/i.test(first)))
        outline[isInFunction ? 'hasHookFunction' : 'hasRootHook'] = true;
      else if (node.type === 'CallExpression' && names.join() === 'require') addImport(node.arguments[0]);
      else if (node.type === 'CallExpression' && !isInFunction) outline.hasOtherCall = true;
      forEachChild(node, (child) => visit(child, isInFunction || node.type.includes('Function')));
    };
    if (text) visit(parse(path, text, /\.[cm]?js$/.test(path) ? { lang: 'jsx' } : {}).program, false);
    this.outlines.set(path, outline);
    return outline;
  }
}
