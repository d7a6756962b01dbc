// Loads oxc-parser through three files that import no others, since Yarn PnP cannot `require` an ES module that does.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Comment, Node, OxcError, ParserOptions, Program } from 'oxc-parser';
import { lazyModule, once } from '../platform/lazy.js';

interface Parsed {
  readonly program: Program;
  readonly errors: OxcError[];
  readonly comments: Comment[];
  readonly module: import('oxc-parser').EcmaScriptModule;
}

const BINDINGS = 'oxc-parser/src-js/bindings';
const native = lazyModule<{ parseSync(file: string, text: string, options: ParserOptions): unknown }>(BINDINGS);
const wrapper = lazyModule<{ wrap(result: unknown): Parsed }>('oxc-parser/src-js/wrap');
const keys = lazyModule<{ default: Record<string, string[]> }>('oxc-parser/src-js/generated/visit/keys');

/** Preloads the parser. On the module hooks' thread, Node 22 cannot `require` an unloaded ES module with imports. */
export const importParser: () => Promise<void> = once(async () => {
  try {
    await import(pathToFileURL(createRequire(import.meta.url).resolve(BINDINGS)).href);
  } catch {
    // Some files, such as those in Yarn's archives, can be loaded only by `require`.
  }
});

export function parse(file: string, text: string, options: ParserOptions): Parsed {
  return wrapper().wrap(native().parseSync(file, text, options));
}

export function loadParser(): void {
  for (const load of [native, wrapper, keys]) load();
}

export function forEachChild(node: Node, visit: (child: Node, key: string) => void): void {
  for (const key of keys().default[node.type] ?? []) {
    const held = (node as unknown as Record<string, Node | (Node | null)[] | null>)[key];
    if (!Array.isArray(held)) held && visit(held, key);
    else for (const child of held) if (child) visit(child, key);
  }
}
