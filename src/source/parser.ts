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

export function forEachChild(node: Node, visit: (child: Node, key: string) => void, lastFirst = false): void {
  const names = keys().default[node.type] ?? [];
  // Indexed loops, because iterators are slow until V8 has optimised the code.
  for (let index = 0; index < names.length; index++) {
    const key = names[lastFirst ? names.length - 1 - index : index] as string;
    const held = (node as unknown as Record<string, Node | (Node | null)[] | null>)[key];
    if (!Array.isArray(held)) held && visit(held, key);
    else
      for (let at = 0; at < held.length; at++) {
        const child = held[lastFirst ? held.length - 1 - at : at];
        if (child) visit(child, key);
      }
  }
}
