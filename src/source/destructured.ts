import type { Node } from 'oxc-parser';
import { keyOf } from './nodes.js';
import { SourceFile } from './syntax.js';

/** Returns the keys that a function destructures from a parameter, or undefined if it is not an object pattern. */
export function destructuredKeys(fn: object, index: number): string[] | undefined {
  const text = Function.prototype.toString.call(fn);
  if (!/[(,]\s*\{/.test(text)) return undefined;
  // A method's text parses only inside an object literal, so try both forms.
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
