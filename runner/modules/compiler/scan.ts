// Walks a module's syntax tree once, and collects everything that has to be rewritten.

import type { CallExpression, ImportExpression, Node, Program } from 'oxc-parser';
import { namesIn } from '../../../src/source/nodes.js';
import { forEachChild } from '../../../src/source/parser.js';
import { COMMONJS_SCOPE } from './compiled.js';
import { conditionOf, type Namer } from './operands.js';
import type { PlainUse, Skeleton } from './plain-lines.js';

export interface Reference extends PlainUse {
  /** It is both the key and the value of a property. */
  readonly isShorthand?: boolean;
}

/** A use of one of CommonJS's variables that no declaration shadows. */
export interface CommonJsUse {
  readonly name: string;
  /** 'assign' is a top-level statement that sets one of its properties. */
  readonly how: 'typeof' | 'assign' | 'other';
}

export interface Scan {
  /** The references to imported names, except where an inner declaration shadows them. */
  readonly references: Reference[];
  /** Names that are assigned to anywhere, in whichever scope. */
  readonly assigned: Set<string>;
  /** `import.meta` and `import()`. */
  readonly metas: Node[];
  readonly dynamicImports: ImportExpression[];
  /** The calls of esbuild's `__name`, each with the nodes around it, innermost last. */
  readonly nameCalls: { call: CallExpression; around: Node[] }[];
  /** The asserted conditions, each with whether it is expected to be true. */
  readonly conditions: [Node, boolean][];
  readonly commonJsUses: CommonJsUse[];
  hasTopLevelAwait: boolean;
  hasDecorators?: boolean;
  /** The code names `eval` or `Function`. */
  evaluatesStrings?: boolean;
  hasImportInString?: boolean;
  /** How many of the skeleton's runs have turned out to be plain statements. */
  plainRuns: number;
}

interface Scope {
  readonly outer?: Scope;
  /** A `var` belongs to the nearest function scope. */
  readonly isFunction: boolean;
  shadowed?: Set<string>;
}

const BLOCKS = new Set(
  'BlockStatement ForStatement ForInStatement ForOfStatement SwitchStatement CatchClause ClassDeclaration ClassExpression'.split(
    ' ',
  ),
);
const FUNCTIONS = new Set(['FunctionDeclaration', 'FunctionExpression', 'ArrowFunctionExpression', 'StaticBlock']);

function shadowedIn({ outer, shadowed }: Scope): ReadonlySet<string> | undefined {
  const further = outer && shadowedIn(outer);
  return shadowed && further ? new Set([...shadowed, ...further]) : (shadowed ?? further);
}

function isReference(parent: Node, key: string): boolean {
  if (key === 'property' || key === 'key') return (parent as { computed?: boolean }).computed === true;
  return key !== 'label' && key !== 'meta';
}

function withoutParentheses(node: Node): Node {
  return node.type === 'ParenthesizedExpression' ? withoutParentheses(node.expression) : node;
}

/** @param around The nodes around the identifier, innermost last. */
function howUsed(around: readonly Node[]): CommonJsUse['how'] {
  const parent = around.at(-1) as Node;
  if (parent.type === 'UnaryExpression' && parent.operator === 'typeof') return 'typeof';
  const [, statement, assignment] = around;
  const isAssigned =
    statement?.type === 'ExpressionStatement' &&
    assignment?.type === 'AssignmentExpression' &&
    assignment.left === parent;
  return isAssigned ? 'assign' : 'other';
}

const COMMONJS_NAMES = new Set(COMMONJS_SCOPE);
const IMPORT_CALL = /\bimport\s*\(/;

export function scan(
  program: Program,
  imported: ReadonlySet<string>,
  exportedName: Namer | undefined,
  runs?: Skeleton['runs'],
): Scan {
  const found: Scan = {
    references: [],
    assigned: new Set(),
    metas: [],
    dynamicImports: [],
    nameCalls: [],
    conditions: [],
    commonJsUses: [],
    hasTopLevelAwait: false,
    plainRuns: 0,
  };
  const uses: { references: readonly Reference[]; scope: Scope }[] = [];
  const commonJsUses: [CommonJsUse, Scope][] = [];
  const around: Node[] = [];
  const top: Scope = { isFunction: true };
  let scope = top;
  let statementStart = -1;

  const functionScope = (from: Scope): Scope => (from.isFunction ? from : functionScope(from.outer as Scope));
  const declare = (node: Node | null, within: Scope): void => {
    for (const name of namesIn(node))
      if (imported.has(name) ? within !== top : COMMONJS_NAMES.has(name))
        within.shadowed = (within.shadowed ?? new Set<string>()).add(name);
  };
  const assign = (target: Node): void => {
    for (const name of namesIn(withoutParentheses(target))) found.assigned.add(name);
  };

  /** Records what a node contributes. Returns false to skip its children. */
  const note = (node: Node, parent: Node, key: string): boolean => {
    switch (node.type) {
      case 'Identifier':
        if (imported.has(node.name)) {
          if (!isReference(parent, key)) return false;
          const call = around.findLast(({ type }) => type !== 'ParenthesizedExpression') as Node;
          const callee =
            call.type === 'CallExpression' ? call.callee : call.type === 'TaggedTemplateExpression' && call.tag;
          const isCalled = callee && withoutParentheses(callee) === node;
          const { name, start, end } = node;
          const isShorthand = parent.type === 'Property' && parent.shorthand;
          const reference = { name, start, end, isCalled, startsStatement: start === statementStart, isShorthand };
          uses.push({ references: [reference], scope });
        } else if (COMMONJS_NAMES.has(node.name)) {
          if (isReference(parent, key)) commonJsUses.push([{ name: node.name, how: howUsed(around) }, scope]);
        } else if (node.name === 'eval' || node.name === 'Function') found.evaluatesStrings = true;
        return false;
      case 'Literal':
      case 'TemplateElement': {
        const text = node.type === 'Literal' ? node.value : node.value.raw;
        if (typeof text === 'string' && IMPORT_CALL.test(text)) found.hasImportInString = true;
        return false;
      }
      case 'Decorator':
        found.hasDecorators = true;
        break;
      case 'ImportDeclaration':
      case 'ExportAllDeclaration':
      case 'ExportSpecifier':
        return false;
      case 'MetaProperty':
        if (node.meta.name === 'import') found.metas.push(node);
        return false;
      case 'ImportExpression':
        found.dynamicImports.push(node);
        break;
      case 'EmptyStatement': {
        const run = runs?.get(node.start);
        if (!run || (run.mayAwait && functionScope(scope) === top)) return false;
        const isInList = Array.isArray(Reflect.get(parent, key));
        if (isInList || run.isOneLine) found.plainRuns++;
        for (const name of run.assigned) found.assigned.add(name);
        const references = isInList ? run.uses : run.uses.map((use) => ({ ...use, startsStatement: false }));
        uses.push({ references, scope });
        return false;
      }
      case 'ExpressionStatement':
        if (Array.isArray(Reflect.get(parent, key))) statementStart = node.start;
        break;
      case 'VariableDeclaration':
        declare(node, node.kind === 'var' ? functionScope(scope) : scope);
        // A `var` may be declared again in a block.
        if (node.kind === 'var' && scope !== top && functionScope(scope) === top) assign(node);
        if (node.kind === 'await using' && functionScope(scope) === top) found.hasTopLevelAwait = true;
        break;
      case 'FunctionDeclaration':
      case 'ClassDeclaration':
        declare(node.id, scope);
        break;
      case 'AssignmentExpression':
        assign(node.left);
        break;
      case 'UpdateExpression':
        assign(node.argument);
        break;
      case 'ForInStatement':
      case 'ForOfStatement':
        assign(node.left);
        if ('await' in node && node.await && functionScope(scope) === top) found.hasTopLevelAwait = true;
        break;
      case 'AwaitExpression':
        if (functionScope(scope) === top) found.hasTopLevelAwait = true;
        break;
      case 'CallExpression': {
        const condition = exportedName && conditionOf(node, exportedName);
        if (condition) found.conditions.push(condition);
        if (node.callee.type === 'Identifier' && node.callee.name === '__name')
          found.nameCalls.push({ call: node, around: around.slice(-4) });
        break;
      }
    }
    return true;
  };

  // The walk keeps its own stack, because generated code can nest deeper than the call stack allows.
  const pending: { node: Node; key: string; depth: number; outer: Scope }[] = [];
  const enter = (parent: Node, outer: Scope): void => {
    const depth = around.push(parent);
    const first = pending.length;
    forEachChild(parent, (node, key) =>
      pending.push({ node, key, depth, outer: key === 'discriminant' ? outer : scope }),
    );
    for (const child of pending.splice(first).reverse()) pending.push(child);
  };
  enter(program, top);
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, key, depth, outer } = next;
    while (around.length > depth) around.pop();
    scope = outer;
    if (!note(node, around[depth - 1] as Node, key)) continue;
    const isFunction = FUNCTIONS.has(node.type);
    if (isFunction || BLOCKS.has(node.type)) {
      // A function's body is a scope of its own, so that its `var`s do not reach the parameters' defaults.
      scope = { outer, isFunction: isFunction || (key === 'body' && FUNCTIONS.has((around.at(-1) as Node).type)) };
      if ('id' in node) declare(node.id as Node | null, scope);
      if ('params' in node) for (const param of node.params as Node[]) declare(param, scope);
      if (node.type === 'CatchClause') declare(node.param, scope);
    }
    enter(node, outer);
  }

  for (const { references, scope: within } of uses) {
    const shadowed = shadowedIn(within);
    for (const reference of references)
      if (imported.has(reference.name) && !shadowed?.has(reference.name)) found.references.push(reference);
  }
  for (const [use, within] of commonJsUses) if (!shadowedIn(within)?.has(use.name)) found.commonJsUses.push(use);
  return found;
}
