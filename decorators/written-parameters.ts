// A method's parameters, from its syntax.
import type { Function as FunctionNode, Node } from 'oxc-parser';
import { keyOf } from '../src/source/nodes.js';

/** One key of a destructured parameter. A rest element and a computed key have no name. */
export interface Key {
  name?: string;
  optional?: boolean;
  /** The offset in the source text. */
  start?: number;
}

/** A parameter as written. A destructured or rest parameter has no name. */
export interface Parameter extends Key {
  rest?: boolean;
  /** The keys, if the parameter is an object pattern. */
  keys?: Key[];
}

export function parameterOf(node: Node): Parameter {
  const target = node.type === 'AssignmentPattern' ? node.left : node;
  const keyIn = (part: Node): Key =>
    part.type === 'Property'
      ? { name: keyOf(part), optional: part.value.type === 'AssignmentPattern', start: part.start }
      : { start: part.start };
  return {
    name: target.type === 'Identifier' ? target.name : undefined,
    optional: node.type === 'AssignmentPattern',
    rest: node.type === 'RestElement',
    keys: target.type === 'ObjectPattern' ? target.properties.map(keyIn) : undefined,
    start: node.start,
  };
}

export function parametersOf(fn: FunctionNode): Parameter[] {
  return (loweredBody(fn) ?? fn).params
    .filter((node) => !(node.type === 'Identifier' && node.name === 'this'))
    .map(parameterOf);
}

/** For old targets, `async t(a = 1)` becomes `t() { return __awaiter(this, arguments, …, function* (a = 1) { … }) }`. */
function loweredBody(fn: FunctionNode): FunctionNode | undefined {
  const last = fn.body?.body.at(-1);
  if (last?.type !== 'ReturnStatement' || last.argument?.type !== 'CallExpression') return undefined;
  const [self, passed, ...rest] = last.argument.arguments;
  const inner = rest.at(-1);
  const passesArguments =
    self?.type === 'ThisExpression' && passed?.type === 'Identifier' && passed.name === 'arguments';
  return passesArguments && inner?.type === 'FunctionExpression' && inner.generator && inner.params.length > 0
    ? inner
    : undefined;
}
