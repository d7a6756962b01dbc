// Reads a config file that has only literal values, which saves starting a process to evaluate it.

import type { Node } from 'oxc-parser';
import { keyOf, nameOf } from '../../../src/source/nodes.js';
import { readSource, SourceFile } from '../../../src/source/syntax.js';

class NotLiteral extends Error {}

function literalOf(node: Node | null | undefined): unknown {
  if (node?.type === 'Literal' && typeof node.value !== 'bigint')
    return node.value instanceof RegExp ? String(node.value) : node.value;
  if (node?.type === 'ArrayExpression') return node.elements.map(literalOf);
  if (node?.type !== 'ObjectExpression') throw new NotLiteral();
  return Object.fromEntries(
    node.properties.map((part) => {
      const key = part.type === 'Property' ? keyOf(part) : undefined;
      if (part.type !== 'Property' || key === undefined) throw new NotLiteral();
      return [key, literalOf(part.value)];
    }),
  );
}

/** Returns undefined if the file does more than export a literal. */
export function literalConfig(path: string): unknown {
  const text = readSource(path);
  const { program, syntaxError } = new SourceFile(path, text);
  const [last, ...others] = program.body.toReversed();
  const importsOnlyOurs = others.every((node) =>
    /^import \{ defineConfig \} from ['"]decotest['"];?$/.test(text.slice(node.start, node.end)),
  );
  if (syntaxError || !importsOnlyOurs || last?.type !== 'ExportDefaultDeclaration') return undefined;
  const { declaration: value } = last;
  const isDefined = value.type === 'CallExpression' && others.length === 1 && nameOf(value.callee) === 'defineConfig';
  try {
    return literalOf(isDefined ? value.arguments[0] : value);
  } catch (thrown) {
    if (thrown instanceof NotLiteral) return undefined;
    throw thrown;
  }
}
