// Keeps compiler-generated code out of coverage. The source map would attribute it to the user's lines.
import type { Node } from 'oxc-parser';
import { LINK } from '../../modules/compiler/compiled.js';
import { ROOM_FOR_RETURN } from '../../modules/compiler/to-function.js';

const GENERATED_CODE =
  /^(?:__(?:decorate[A-Z]\w*|decoratorMetadata|runInitializers)\(|_init\d* = __decoratorStart\(|__module\.(?:define|expose|metadata|classOf)\(|var import_\w+=__module\.|Object\.defineProperty\([\w$]+, ?"name", ?\{ ?value|yield;)/;
const MAX_PREFIX_LENGTH = 200;

/** Returns a predicate that matches the nodes that the compiler added to `code`. */
export function addedByCompiler(code: string): (node: Node) => boolean | 'ignore-this-and-nested-nodes' {
  const isWrapped = code.startsWith(`${ROOM_FOR_RETURN}(function(`);
  const wrapperEnd = isWrapped ? code.indexOf(`(${LINK}){`) : -1;
  return (node) => {
    if (node.start < wrapperEnd) return true;
    const isAdded =
      /Statement$|^VariableDeclaration$|^CallExpression$/.test(node.type) &&
      GENERATED_CODE.test(code.slice(node.start, node.start + MAX_PREFIX_LENGTH));
    return isAdded && 'ignore-this-and-nested-nodes';
  };
}
