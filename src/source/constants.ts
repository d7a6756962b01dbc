import type { Node } from 'oxc-parser';
import type { Located, Modules, Resolved } from './modules.js';
import { nameOf } from './nodes.js';

/** Stops the resolution of constants that refer to each other in a cycle. */
const MAX_DEPTH = 50;

export function isLocated(resolved: Resolved): resolved is Located {
  return resolved !== undefined && 'node' in resolved;
}

/** Evaluates constant expressions statically. Anything that would need running code is undefined. */
export class Constants {
  constructor(readonly modules: Modules) {}

  /** Resolves identifiers, type assertions and property accesses to what they refer to. */
  follow(start: Resolved, depth = MAX_DEPTH): Resolved {
    if (!isLocated(start)) return start;
    if (depth === 0) return undefined;
    const { node, source } = start;
    const on = (next: Resolved): Resolved => this.follow(next, depth - 1);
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
          ? this.modules.namespaceOf(String(first.value), source)
          : start;
      }
      case 'MemberExpression': {
        const holder = on({ node: node.object, source });
        const key = node.computed && node.property.type !== 'Literal' ? undefined : nameOf(node.property);
        if (!holder || key === undefined) return undefined;
        return on(
          'module' in holder ? this.modules.exported(holder.module, key) : this.fields(holder, depth - 1)?.get(key),
        );
      }
      default:
        return start;
    }
  }

  syntax(start: Resolved, depth?: number): Located | undefined {
    const resolved = this.follow(start, depth);
    return isLocated(resolved) ? resolved : undefined;
  }

  literal(start: Resolved): unknown {
    const node = this.syntax(start)?.node;
    if (node?.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0]?.value.cooked;
    return node?.type === 'Literal' ? node.value : undefined;
  }

  items(start: Resolved, depth = MAX_DEPTH): Located[] | undefined {
    const { node, source } = this.syntax(start, depth) ?? {};
    if (node?.type !== 'ArrayExpression' || !source) return undefined;
    const parts = node.elements.map((element: Node | null) =>
      element?.type === 'SpreadElement'
        ? this.items({ node: element.argument, source }, depth - 1)
        : element
          ? [{ node: element, source }]
          : undefined,
    );
    return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
  }

  /** @param isLenient Skips the properties that cannot be read, instead of returning undefined. */
  fields(start: Resolved, depth = MAX_DEPTH, isLenient = false): Map<string, Located> | undefined {
    const { node, source } = this.syntax(start, depth) ?? {};
    if (node?.type !== 'ObjectExpression' || !source) return undefined;
    const fields = new Map<string, Located>();
    for (const property of node.properties) {
      const key = property.type === 'Property' && !property.computed ? nameOf(property.key) : undefined;
      const added =
        property.type === 'SpreadElement'
          ? this.fields({ node: property.argument, source }, depth - 1)
          : key === undefined
            ? undefined
            : new Map([[key, { node: property.value, source }]]);
      if (!added && !isLenient) return undefined;
      for (const [name, value] of added ?? []) fields.set(name, value);
    }
    return fields;
  }

  /** The export of decotest that an expression names or calls, and the arguments of that call. */
  decotestUse(start: Resolved, depth = MAX_DEPTH): { name: string; args: Located[] } | undefined {
    const resolved = this.follow(start);
    if (resolved && 'decotestExport' in resolved) return { name: resolved.decotestExport, args: [] };
    if (!isLocated(resolved) || resolved.node.type !== 'CallExpression') return undefined;
    const { node, source } = resolved;
    const callee = this.follow({ node: node.callee, source });
    if (callee && 'decotestExport' in callee)
      return { name: callee.decotestExport, args: node.arguments.map((argument) => ({ node: argument, source })) };
    // The callee may be a user's helper that just returns a decotest decorator.
    const returned = isLocated(callee) && depth > 0 ? returnedBy(callee.node) : undefined;
    return returned && this.decotestUse({ node: returned, source: (callee as Located).source }, depth - 1);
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
