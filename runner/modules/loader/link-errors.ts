// Import errors whose stack points at the import statement.

import { readdirSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Node } from 'oxc-parser';
import { statOf } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { nameOf } from '../../../src/source/nodes.js';
import { sourceFile } from '../../../src/source/syntax.js';
import { isError, safeGet } from '../../../src/values/kinds.js';
import { didYouMean } from '../../../src/values/suggest.js';
import { errorAt } from '../resolver/load-error.js';
import { isPath } from '../resolver/resolve.js';
import { type Exports, isHiddenFromNode } from './namespaces.js';

/** Returns the position of a module's import in a file, or of one name in that import. */
function placeOf(file: string, specifier: string, name?: string): [line?: number, column?: number] {
  const source = sourceFile(file);
  let found: Node | undefined;
  source?.walk((node) => {
    const written =
      'source' in node
        ? node.source
        : node.type === 'CallExpression' && nameOf(node.callee) === 'require'
          ? node.arguments[0]
          : undefined;
    if (found || written?.type !== 'Literal' || written.value !== specifier) return;
    const named =
      'specifiers' in node
        ? (node.specifiers as Node[]).find(
            (part) => nameOf(Reflect.get(part, 'imported') ?? Reflect.get(part, 'local')) === name,
          )
        : undefined;
    found = named ?? written;
  });
  const position = found && source?.positionOf(found.start);
  return [position?.line, position?.column];
}

export function ambiguousExport(importer: string, specifier: string, name: string): Error {
  const message = `The requested module '${specifier}' contains conflicting star exports for name '${name}'; have it export one of them by name`;
  const [line, column] = placeOf(importer, specifier, name);
  return errorAt(message, importer, line, column, SyntaxError);
}

/** @param exported The names that the module does export, or its namespace. */
export function missingExport(importer: string, specifier: string, name: string, exported: string[] | Exports): Error {
  const names = (Array.isArray(exported) ? exported : Object.keys(exported)).filter((other) => other !== name);
  const hint =
    !Array.isArray(exported) && isHiddenFromNode(exported, name)
      ? '; it is CommonJS, in which Node cannot detect that name, so read it from the default import'
      : didYouMean(name, names);
  const message = `The requested module '${specifier}' does not provide an export named '${name}'${hint}`;
  const [line, column] = placeOf(importer, specifier, name);
  return errorAt(message, importer, line, column, SyntaxError);
}

/** Returns a "did you mean" hint with the most similar file name in the imported folder. */
function nearestFile(specifier: string, importer: string): string {
  const folder = resolve(dirname(importer), dirname(specifier));
  const stemOf = (name: string): string => name.replace(/\.[cm]?[jt]sx?$/, '');
  const stem = stemOf(basename(specifier));
  const ending = basename(specifier).slice(stem.length);
  const names = statOf(folder)?.isDirectory() ? readdirSync(folder).map(stemOf) : [];
  const others = names.filter((name) => name !== stem);
  return didYouMean(stem, others, `${dirname(specifier)}/`).replace(/`\?$/, `${ending}\`?`);
}

/** Points Node's "module not found" error at the import. As thrown, it has no stack frame in the user's code. */
export function unresolved(thrown: unknown, importer: string, specifier: string): unknown {
  if (!isError(thrown)) return thrown;
  const [line, column] = placeOf(importer, specifier);
  const message =
    isPath(specifier) && /MODULE_NOT_FOUND/.test(String(safeGet(thrown, 'code')))
      ? `Cannot find module '${specifier}' imported from ${relativePath(importer)}${nearestFile(specifier, importer)}`
      : thrown.message.replace(/\nRequire stack:.*/s, '').replace(importer, () => relativePath(importer));
  const stack = line === undefined ? thrown.stack : errorAt(message, importer, line, column).stack;
  // An error from the thread of Node's module hooks may have read-only properties.
  for (const [key, value] of Object.entries({ message, stack }))
    Reflect.defineProperty(thrown, key, { value, writable: true, configurable: true });
  return thrown;
}

export function requireAsyncError(file: string): Error {
  const message = `${relativePath(file)} uses top-level await, so CommonJS code cannot load it; set "type": "module" in package.json, or use import()`;
  return Object.assign(new Error(message), { code: 'ERR_REQUIRE_ASYNC_MODULE' });
}

/** Node prints the position of a script's syntax error above the stack. This turns it into a stack frame. */
export function withSyntaxErrorsPlaced(file: string, evaluate: () => unknown): void {
  try {
    evaluate();
  } catch (thrown) {
    if (!(thrown instanceof SyntaxError) || !thrown.stack?.startsWith(`${file}:`)) throw thrown;
    const [place = '', , carets = ''] = thrown.stack.slice(file.length + 1).split('\n');
    throw errorAt(thrown.message, file, Number.parseInt(place, 10), Math.max(0, carets.indexOf('^')) + 1, SyntaxError);
  }
}

/** Names the fix for a kind of file that only a plug-in can compile. */
export function withViteHint(thrown: unknown): unknown {
  if (isError(thrown) && /^Unknown file extension "\.(vue|svelte|astro|mdx|marko)"/.test(thrown.message))
    Reflect.defineProperty(thrown, 'message', {
      value: `${thrown.message}; set \`vite: true\` in decotest's config, so that the plug-ins of your Vite config compile it`,
    });
  return thrown;
}
