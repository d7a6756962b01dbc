// Errors of imports, placed where the import is written.

import type { Node } from 'oxc-parser';
import { relativePath } from '../../src/source/location.js';
import { nameOf } from '../../src/source/nodes.js';
import { sourceFile } from '../../src/source/syntax.js';
import { isError } from '../../src/values/kinds.js';
import { didYouMean } from '../../src/values/suggest.js';
import { errorAt } from '../resolver/load-error.js';

/** The import of a module in a file, or one of the names in it. */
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

export function missingExport(importer: string, specifier: string, name: string, namespace: object): Error {
  const message = `The requested module '${specifier}' does not provide an export named '${name}'${didYouMean(name, Object.keys(namespace))}`;
  const [line, column] = placeOf(importer, specifier, name);
  return errorAt(message, importer, line, column, SyntaxError);
}

/** Node's error for a module that it cannot find has no frame of the user's. */
export function unresolved(thrown: unknown, importer: string, specifier: string): unknown {
  if (!isError(thrown) || thrown.stack?.includes(`at ${importer}:`)) return thrown;
  const [line, column] = placeOf(importer, specifier);
  if (line !== undefined) thrown.stack = errorAt(thrown.message, importer, line, column).stack;
  return thrown;
}

export function mustNotBeRequired(file: string): Error {
  const message = `${relativePath(file)} uses top-level await, so CommonJS code cannot load it; set "type": "module" in package.json, or use import()`;
  return Object.assign(new Error(message), { code: 'ERR_REQUIRE_ASYNC_MODULE' });
}
