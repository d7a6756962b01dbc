// Instruments the condition of an `assert`, `checkTrue` or `check(…).satisfies(isTrue())` to report its operands, as
// pytest does. Each operand is still evaluated once, in place.

import type { CallExpression, Node } from 'oxc-parser';
import { nameOf } from '../../../src/source/nodes.js';
import { LINK } from './compiled.js';
import type { Edits } from './edits.js';
import type { Linkage } from './linkage.js';

/** Detects a possible assertion call without parsing, if the words have not been renamed. */
export const CONDITION_WORDS =
  /\b(?:assert|ok|checkTrue|checkFalse|isTrue|isFalse|truthy|falsy)\b|\beq\((?:true|false)\)/;

/** Detects an import that may give one of those words another name. */
export const RENAMED_WORD =
  /\b(?:ok|strict|checkTrue|checkFalse|isTrue|isFalse|truthy|falsy|eq) as |^import (?!assert )[\w$]+,? .*assert(?:\/strict)?"/m;

const COMPARISON = /^([<>]=?|[=!]==?|in|instanceof)$/;

/** Returns the name under which a library exports what the expression names, such as `check` for `dt.check`. */
export type Namer = (node: Node) => string | undefined;

const LIBRARY = /^(decotest(\/.*)?|(node:)?assert(\/strict)?)$/;

export function namerFor({ imported, requests }: Linkage): Namer {
  const names = new Map<string, string>();
  const wholeOf = (specifier: string): string => (specifier.startsWith('decotest') ? '' : 'assert');
  for (const [local, { request, name }] of imported)
    if (LIBRARY.test(request.specifier))
      names.set(local, /^(default|strict)$/.test(name) ? wholeOf(request.specifier) : name);
  for (const { specifier, namespaces } of requests)
    if (LIBRARY.test(specifier)) for (const local of namespaces) names.set(local, wholeOf(specifier));
  const namer: Namer = (node) => {
    if (node.type !== 'MemberExpression' || node.computed) return names.get(nameOf(node) ?? '') ?? nameOf(node);
    const holder = namer(node.object);
    return holder === '' ? nameOf(node.property) : `${holder}.${nameOf(node.property)}`;
  };
  return namer;
}

/** Returns the condition that a call asserts, and whether it is expected to be true. */
export function conditionOf(
  { callee, arguments: [first] }: CallExpression,
  exportedName: Namer,
): [condition: Node, expected: boolean] | undefined {
  const name = exportedName(callee) ?? '';
  if (first && /^(assert\d*(\.strict)?(\.ok)?|ok|checkTrue|checkFalse)$/.test(name))
    return [first, name !== 'checkFalse'];
  if (callee.type !== 'MemberExpression' || callee.object.type !== 'CallExpression' || first?.type !== 'CallExpression')
    return undefined;
  const [method, [condition]] = [nameOf(callee.property), callee.object.arguments];
  if (exportedName(callee.object.callee) !== 'check' || !condition || (method !== 'satisfies' && method !== 'violates'))
    return undefined;
  const [argument] = first.arguments;
  const matcher = exportedName(first.callee);
  const word = matcher === 'eq' && argument?.type === 'Literal' ? argument.raw : matcher;
  if (!/^(true|isTrue|truthy|false|isFalse|falsy)$/.test(word ?? '')) return undefined;
  return [condition, /tru/i.test(word as string) === (method === 'satisfies')];
}

/** Whether an operand is not worth reporting (a literal, a function, a class name), or cannot be wrapped in a call. */
function isEvident(node: Node): boolean {
  if (node.type === 'TemplateLiteral') return node.expressions.length === 0;
  if (node.type === 'CallExpression' && nameOf(node.callee) === '__name') return true;
  if (/Literal$|Function|^(Spread|Private|Super)/.test(node.type)) return true;
  return /^(undefined|NaN|[A-Z][a-z]\w*|__name)$/.test(nameOf(node) ?? '');
}

/** Returns the operands whose values are not evident from the source, left to right. */
function operandsOf(node: Node, isWhole: boolean): Node[] {
  const values = (...nodes: Node[]): Node[] => nodes.filter((one) => !isEvident(one));
  if (node.type === 'ParenthesizedExpression') return operandsOf(node.expression, isWhole);
  if (node.type === 'UnaryExpression' && node.operator === '!') return operandsOf(node.argument, false);
  if (node.type === 'LogicalExpression') return [node.left, node.right].flatMap((side) => operandsOf(side, false));
  if (node.type === 'BinaryExpression' && COMPARISON.test(node.operator)) return values(node.left, node.right);
  const parts =
    node.type === 'CallExpression'
      ? values(...(node.callee.type === 'MemberExpression' ? [node.callee.object] : []), ...node.arguments)
      : [];
  return parts.length > 0 || isWhole ? parts : values(node);
}

export function showOperands(conditions: readonly [Node, boolean][], edits: Edits): void {
  for (const [site, [condition, expected]] of conditions.entries()) {
    const operands = operandsOf(condition, true);
    if (operands.length === 0) continue;
    const bounds = [condition.start, ...operands.flatMap(({ start, end }) => [start, end]), condition.end];
    const pieces = operands
      .concat(condition)
      .map((_operand, index) => edits.text.slice(bounds[2 * index], bounds[2 * index + 1]).replace(/\s+/g, ' '));
    edits.insert(condition.start, `${LINK}.condition(${site},${expected},${JSON.stringify(pieces)},`);
    for (const [index, { start, end }] of operands.entries()) {
      edits.insert(start, `${LINK}.operand(${site},${index},`);
      edits.insert(end, ')');
    }
    edits.insert(condition.end, ')');
  }
}
