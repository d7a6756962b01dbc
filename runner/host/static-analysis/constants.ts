import type { Node } from 'oxc-parser';
import { nameOf } from '../../../src/source/nodes.js';
import type { Located, Meaning, Modules } from './modules.js';

/** Stops the resolution of constants that refer to each other in a cycle. */
const MAX_LINKS = 50;

export function isSyntax(meaning: Meaning): meaning is Located {
  return meaning !== undefined && 'node' in meaning;
}

/** Evaluates constant expressions statically. Anything that would need running code is undefined. */
export class Constants {
  constructor(readonly modules: Modules) {}

  /** Resolves identifiers, type assertions and property accesses to what they refer to. */
  follow(start: Meaning, links = MAX_LINKS): Meaning {
    if (!isSyntax(start)) return start;
    if (links === 0) return undefined;
    const { node, source } = start;
    const on = (next: Meaning): Meaning => this.follow(next, links - 1);
    switch (node.type) {
      case 'Identifier':
        return on(this.modules.binding(source, node.name));
      case 'ParenthesizedExpression':
      case 'TSAsExpression':
      case 'TSSatisfiesExpression':
      case 'TSNonNullExpression':
      case 'TSInstantiationExpression':
        return on({ node: node.expression, source });
      case 'CallExpression': {
        const [first] = node.arguments;
        return nameOf(node.callee) === 'require' && first?.type === 'Literal'
          ? this.modules.whole(String(first.value), source)
          : start;
      }
      case 'MemberExpression': {
        const holder = on({ node: node.object, source });
        const key = node.computed && node.property.type !== 'Literal' ? undefined : nameOf(node.property);
        if (!holder || key === undefined) return undefined;
        return on(
          'module' in holder ? this.modules.exported(holder.module, key) : this.fields(holder, links - 1)?.get(key),
        );
      }
      default:
        return start;
    }
  }

  syntax(start: Meaning, links?: number): Located | undefined {
    const meaning = this.follow(start, links);
    return isSyntax(meaning) ? meaning : undefined;
  }

  literal(start: Meaning): unknown {
    const node = this.syntax(start)?.node;
    if (node?.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0]?.value.cooked;
    return node?.type === 'Literal' ? node.value : undefined;
  }

  items(start: Meaning, links = MAX_LINKS): Located[] | undefined {
    const { node, source } = this.syntax(start, links) ?? {};
    if (node?.type !== 'ArrayExpression' || !source) return undefined;
    const parts = node.elements.map((element: Node | null) =>
      element?.type === 'SpreadElement'
        ? this.items({ node: element.argument, source }, links - 1)
        : element
          ? [{ node: element, source }]
          : undefined,
    );
    return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
  }

  /** @param isLenient Skips the properties that cannot be read, instead of returning undefined. */
  fields(start: Meaning, links = MAX_LINKS, isLenient = false): Map<string, Located> | undefined {
    const { node, source } = this.syntax(start, links) ?? {};
    if (node?.type !== 'ObjectExpression' || !source) return undefined;
    const fields = new Map<string, Located>();
    for (const property of node.properties) {
      const key = property.type === 'Property' && !property.computed ? nameOf(property.key) : undefined;
      const added =
        property.type === 'SpreadElement'
          ? this.fields({ node: property.argument, source }, links - 1)
          : key === undefined
            ? undefined
            : new Map([[key, { node: property.value, source }]]);
      if (!added && !isLenient) return undefined;
      for (const [name, value] of added ?? []) fields.set(name, value);
    }
    return fields;
  }

  /** The export of decotest that an expression names or calls, and the arguments of that call. */
  ownUse(start: Meaning, links = MAX_LINKS): { name: string; args: Located[] } | undefined {
    const meaning = this.follow(start);
    if (meaning && 'own' in meaning) return { name: meaning.own, args: [] };
    if (!isSyntax(meaning) || meaning.node.type !== 'CallExpression') return undefined;
    const { node, source } = meaning;
    const callee = this.follow({ node: node.callee, source });
    if (callee && 'own' in callee)
      return { name: callee.own, args: node.arguments.map((argument) => ({ node: argument, source })) };
    // The callee may be a user's helper that just returns a decotest decorator.
    const returned = isSyntax(callee) && links > 0 ? returnedBy(callee.node) : undefined;
    return returned && this.ownUse({ node: returned, source: (callee as Located).source }, links - 1);
  }
}

function returnedBy(node: Node): Node | undefined {
  if (
    node.type !== 'ArrowFunctionExpression' &&
    node.type !== 'FunctionDeclaration' &&
    node.type !== 'FunctionExpression'
  )
    return undefined;
  if (node.body?.type !== 'BlockStatement') return node.body ?? undefined;
  const [only] = node.body.body;
  return only?.type === 'ReturnStatement' ? (only.argument ?? undefined) : undefined;
}
