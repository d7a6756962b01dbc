// Keeps the code that the compiler adds out of the counts. The source map gives it lines of the user's.
import type { Node } from 'oxc-parser';
import { LINK } from '../../modules/compiler/compiled.js';
import { ROOM_FOR_RETURN } from '../../modules/compiler/to-function.js';

const ADDED =
  /^(?:__(?:decorate[A-Z]\w*|decoratorMetadata|runInitializers)\(|_init\d* = __decoratorStart\(|__module\.(?:define|expose|metadata|classOf)\(|var import_\w+=__module\.|Object\.defineProperty\([\w$]+, ?"name", ?\{ ?value|yield;)/;
const MAX_BEGINNING_LENGTH = 200;

/** Tells the syntax that the compiler added to `code` from the user's own. */
export function addedByCompiler(code: string): (node: Node) => boolean | 'ignore-this-and-nested-nodes' {
  const isWrapped = code.startsWith(`${ROOM_FOR_RETURN}(function(`);
  const wrapperEnd = isWrapped ? code.indexOf(`(${LINK}){`) : -1;
  return (node) => {
    if (node.start < wrapperEnd) return true;
    const isAdded =
      /Statement$|^VariableDeclaration$|^CallExpression$/.test(node.type) &&
      ADDED.test(code.slice(node.start, node.start + MAX_BEGINNING_LENGTH));
    return isAdded && 'ignore-this-and-nested-nodes';
  };
}
