// Keeps the code that a compiler adds out of the counts.
import type { Node } from 'oxc-parser';

/** How the statements begin that esbuild adds. Its source map gives them lines of the user's, where they would count. */
const ADDED_STATEMENT =
  /^(?:__(?:name|export|reExport|decorate[A-Z]\w*|decoratorMetadata|runInitializers)\(|module\.exports = __toCommonJS\(|0 && \(module\.exports|var (?:\w+_exports = \{\}|import_\w+ = (?:__toESM\()?require\()|_init\d* = __decoratorStart\()/;
/** How `emitDecoratorMetadata` asks whether a parameter's type is a class. */
const TYPE_PROBE = /^typeof [\w$.]+ === "undefined" \? Object :|^typeof \(_ref\d* = typeof /;
const LONGEST_BEGINNING = 200;

/** Tells the syntax that the compiler added to `code` from the user's own. */
export function addedByCompiler(
  code: string,
  statements: readonly Node[],
): (node: Node) => boolean | 'ignore-this-and-nested-nodes' {
  const isAdded = ({ start }: Node): boolean => ADDED_STATEMENT.test(code.slice(start, start + LONGEST_BEGINNING));
  const atTopLevel = statements.filter(isAdded);
  return (node) =>
    TYPE_PROBE.test(code.slice(node.start, node.start + LONGEST_BEGINNING))
      ? 'ignore-this-and-nested-nodes'
      : (node.type === 'ExpressionStatement' && isAdded(node)) ||
        atTopLevel.some(({ start, end }) => start <= node.start && node.end <= end);
}
