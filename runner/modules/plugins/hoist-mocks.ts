// Runs `vi.mock` and `jest.mock` before a module's imports. No line moves: each statement becomes a function where it
// stands, which is called from the top.

import type { Node, Program, VariableDeclarator } from 'oxc-parser';
import { nameOf, namesIn } from '../../../src/source/nodes.js';
import { forEachChild } from '../../../src/source/parser.js';
import type { Edits } from '../compiler/edits.js';
import type { Hoister, Plugin } from '../compiler/plugin.js';

export type MockObject = 'vi' | 'jest';

/** The modules that export `vi` and `jest`. They load before the hoisted statements. */
const MOCK_API_MODULE = /^(vitest|@jest\/globals)$/;
const HOISTED = /^(mock|unmock|hoisted|deepUnmock|(en|dis)ableAutomock)$/;
const TAKES_A_PATH = /^(mock|unmock|doMock|doUnmock)$/;

const MAY_HOIST = /\.\s*(mock|unmock|hoisted|doMock|doUnmock|deepUnmock|(en|dis)ableAutomock)\s*[(<]/;

export function hoistMocksPlugin(object: MockObject): Plugin {
  return {
    name: 'hoist-mocks',
    cacheKey: (_file, source) => (MAY_HOIST.test(source) ? object : undefined),
    transform: (module) => ({ ...module, hoist: (program) => new MockHoister(program, object) }),
  };
}

function walk(node: Node, visit: (node: Node, parent: Node) => unknown): void {
  forEachChild(node, (child) => visit(child, node) !== false && walk(child, visit));
}

function bare(node: Node | null): Node | null {
  if (node?.type === 'ParenthesizedExpression') return bare(node.expression);
  return node?.type === 'AwaitExpression' ? bare(node.argument) : node;
}

/** Whether an expression has no side effects. Babel hoists such constants along with the factory that uses them. */
function isPure(node: Node | null): boolean {
  if (node?.type === 'ArrayExpression') return node.elements.every(isPure);
  if (node?.type === 'ObjectExpression')
    return node.properties.every((part) => part.type === 'Property' && !part.computed && isPure(part.value));
  if (node?.type === 'TemplateLiteral') return node.expressions.length === 0;
  if (node?.type === 'UnaryExpression') return isPure(node.argument);
  if (node?.type === 'CallExpression') return nameOf(node.callee) === '__name' && node.arguments.every(isPure);
  return /^(Literal|(Arrow)?FunctionExpression)$/.test(node?.type ?? '');
}

function onlyDeclarator(node: Node): VariableDeclarator | undefined {
  return node.type === 'VariableDeclaration' && node.declarations.length === 1 ? node.declarations[0] : undefined;
}

class MockHoister implements Hoister {
  private readonly objectNames: Set<string>;
  /** The statements to hoist, each with its enclosing block. */
  private readonly found: [statement: Node, block: Node][] = [];
  /** Maps each `import('./x')` that is passed as a mock's path to its specifier. */
  private readonly paths = new Map<Node, Node>();

  constructor(
    private readonly program: Program,
    private readonly mockObject: MockObject,
  ) {
    this.objectNames = new Set(mockObject === 'vi' ? ['vi', 'vitest'] : ['jest']);
    for (const node of program.body) {
      if (node.type !== 'ImportDeclaration' || !MOCK_API_MODULE.test(node.source.value)) continue;
      for (const part of node.specifiers)
        if (part.type === 'ImportSpecifier' && nameOf(part.imported) === mockObject)
          this.objectNames.add(part.local.name);
    }
    walk(program, (node, parent) => this.note(node, parent));
  }

  needs(specifier: string): boolean {
    return MOCK_API_MODULE.test(specifier);
  }

  isPath(argument: Node): boolean {
    return [...this.paths.values()].includes(argument);
  }

  /** Vitest hoists mocks from any depth. Returns the code with nested ones moved to the top level, if there are any. */
  rearrange(text: string): string | undefined {
    const nested = this.mockObject === 'vi' ? this.found.filter(([, block]) => block !== this.program) : [];
    if (nested.length === 0) return undefined;
    return nested.reduce((whole, [{ start, end }]) => {
      const statement = text.slice(start, end);
      return `${whole.slice(0, start)};${statement.slice(1).replace(/./g, ' ')}${whole.slice(end)}\n;${statement}`;
    }, text);
  }

  /** Returns the code to run before the imports. */
  apply(edits: Edits): string {
    const { program } = this;
    const atTop = new Set(this.found.flatMap(([statement, block]) => (block === program ? statement : [])));
    for (const [whole, path] of this.paths) {
      edits.replace({ start: whole.start, end: path.start }, '');
      edits.replace({ start: path.end, end: whole.end }, '');
    }
    let count = 0;
    const hoist = (statement: Node): string => hoistStatement(statement, `__hoisted${count++}`, edits);
    for (const [statement, block] of this.found) if (block !== program) edits.insert(block.start + 1, hoist(statement));
    if (atTop.size === 0) return '';
    const needed = this.neededBy(atTop);
    return [...needed, ...atTop].map(hoist).join('');
  }

  /** The declarations that factories may use: esbuild's helpers, and for Jest the constants that they name. */
  private neededBy(statements: ReadonlySet<Node>): Node[] {
    const used = new Set<string | undefined>();
    if (this.mockObject === 'jest')
      for (const statement of statements) walk(statement, (node) => used.add(nameOf(node)));
    return this.program.body.filter((node) => {
      const declarator = onlyDeclarator(node);
      if (!declarator?.init || node.type !== 'VariableDeclaration' || statements.has(node)) return false;
      const [name = ''] = namesIn(declarator.id);
      if (node.kind === 'var') return /^__(?!dirname|filename)[a-zA-Z]+$/.test(name);
      return node.kind === 'const' && used.has(name) && isPure(declarator.init);
    });
  }

  /** Returns the name of the `vi` or `jest` method that a node calls, including at the end of a chain. */
  private methodOf(node: Node | null): string | undefined {
    if (node?.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
    const { object, property } = node.callee;
    const isOnMockObject = this.objectNames.has(nameOf(object) ?? '') || HOISTED.test(this.methodOf(object) ?? '');
    return isOnMockObject ? nameOf(property) : undefined;
  }

  private note(node: Node, parent: Node): void {
    if (node.type === 'CallExpression' && TAKES_A_PATH.test(this.methodOf(node) ?? '')) {
      const [first = null] = node.arguments;
      const path = bare(first);
      if (first && path?.type === 'ImportExpression') this.paths.set(first, path.source);
    }
    const call = node.type === 'ExpressionStatement' ? node.expression : (onlyDeclarator(node)?.init ?? null);
    const method = this.methodOf(bare(call)) ?? '';
    const isInside = this.found.some(([outer]) => outer.start < node.start && node.end <= outer.end);
    const isWanted = node.type === 'ExpressionStatement' ? HOISTED.test(method) : method === 'hoisted';
    const canMove =
      /^(Program|BlockStatement)$/.test(parent.type) || (this.mockObject === 'vi' && method !== 'hoisted');
    if (isWanted && canMove && !isInside) this.found.push([node, parent]);
  }
}

/** Wraps a statement in a function, and returns the code that calls it from the top. */
function hoistStatement(statement: Node, name: string, edits: Edits): string {
  const value = onlyDeclarator(statement)?.init ?? (statement as { expression: Node }).expression;
  const isAsync = value.type === 'AwaitExpression';
  const binding = edits.text.slice(statement.start, value.start).replace(/\/\/.*|\s+/g, ' ');
  const opening = `${isAsync ? 'async ' : ''}function ${name}(){return(`;
  if (value.start > statement.start) edits.replace({ start: statement.start, end: value.start }, opening);
  else edits.insert(statement.start, opening);
  if (statement.end > value.end) edits.replace({ start: value.end, end: statement.end }, ')}');
  else edits.insert(statement.end, ')}');
  return `${binding}${isAsync ? 'await ' : ''}${name}();`;
}
