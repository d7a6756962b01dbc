import type { Node } from 'oxc-parser';
import { keyOf } from './nodes.js';
import { SourceFile } from './syntax.js';

/** The keys that a function destructures from one of its parameters. Undefined if that is no object pattern. */
export function destructuredKeys(fn: object, index: number): string[] | undefined {
  const text = Function.prototype.toString.call(fn);
  if (!/[(,]\s*\{/.test(text)) return undefined;
  // A method's text is no expression.
  const source = [`(${text})`, `({${text}})`]
    .map((code) => new SourceFile('function.js', code))
    .find(({ program }) => program.body.length > 0);
  let parameters: Node[] | undefined;
  source?.walk((node) => {
    if ('params' in node) parameters ??= node.params as Node[];
    return parameters === undefined;
  });
  const parameter = parameters?.[index];
  const pattern = parameter?.type === 'AssignmentPattern' ? parameter.left : parameter;
  if (pattern?.type !== 'ObjectPattern') return undefined;
  return pattern.properties.flatMap((part) => (part.type === 'Property' && keyOf(part)) || []);
}
