// oxc-parser, by the three of its files that import nothing. Yarn PnP cannot `require` an ES module that has imports.
import type { Node, OxcError, ParserOptions, Program } from 'oxc-parser';
import { lazyModule } from '../platform/lazy.js';

interface Parsed {
  readonly program: Program;
  readonly errors: OxcError[];
}

const native = lazyModule<{ parseSync(file: string, text: string, options: ParserOptions): unknown }>(
  'oxc-parser/src-js/bindings',
);
const wrapper = lazyModule<{ wrap(result: unknown): Parsed }>('oxc-parser/src-js/wrap');
const keys = lazyModule<{ default: Record<string, string[]> }>('oxc-parser/src-js/generated/visit/keys');

export function parse(file: string, text: string, options: ParserOptions): Parsed {
  return wrapper().wrap(native().parseSync(file, text, options));
}

export function forEachChild(node: Node, visit: (child: Node, key: string) => void): void {
  for (const key of keys().default[node.type] ?? []) {
    const held = (node as unknown as Record<string, Node | (Node | null)[] | null>)[key];
    if (!Array.isArray(held)) held && visit(held, key);
    else for (const child of held) if (child) visit(child, key);
  }
}
