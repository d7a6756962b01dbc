import type { Position } from './location.js';
import type { SourceFile } from './syntax.js';

/**
 * The positions at which a test can be declared: methods and calls. An edit of comments, types or layout moves them,
 * but keeps their number and their order.
 */
export function landmarksOf(source: SourceFile): Position[] {
  const offsets: number[] = [];
  source.walk((node) => {
    if (node.type === 'MethodDefinition' && node.value.body) offsets.push(node.key.start);
    if (node.type === 'CallExpression') offsets.push(node.start);
  });
  return offsets.map((offset) => source.positionOf(offset));
}
