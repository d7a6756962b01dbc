// Keeps compiler-generated code out of coverage. The source map would attribute it to the user's lines.
import type { Node } from 'oxc-parser';
import { LINK } from '../../modules/compiler/compiled.js';
import { ROOM_FOR_RETURN } from '../../modules/compiler/to-function.js';

const GENERATED_CODE =
  /^(?:__(?:decorate[A-Z]\w*|decoratorMetadata|runInitializers)\(|_init\d* = __decoratorStart\(|__module\.(?:define|expose|metadata|classOf)\(|var import_\w+=__module\.|Object\.defineProperty\([\w$]+, ?"name", ?\{ ?value|yield;)/;
const MAX_PREFIX_LENGTH = 200;

/** What Babel, swc and tsc write in place of imports and exports. */
const MODULE_CODE =
  /^(?:(?:var|const) [\w$]+ = (?:\/\*#__PURE__\*\/ ?)?(?:_\w+\()?require\(|Object\.defineProperty\(exports,|(?:exports\.[\w$]+ = )+(?:void 0|[\w$]+);|_export\w*\(|Object\.keys\(_[\w$]+\)\.forEach)/;

/** Whether another compiler has added the statement. Its helpers are the functions whose names the source lacks. */
function isAddedByOther(node: Node, start: string, source: string): boolean {
  if (node.type === 'FunctionDeclaration')
    return /^_/.test(node.id?.name ?? '') && !source.includes(node.id?.name.slice(1) ?? '');
  const [written] = /Statement$|^VariableDeclaration$/.test(node.type) ? (MODULE_CODE.exec(start) ?? []) : [];
  return written !== undefined && !source.includes(written);
}

/**
 * Returns a predicate that matches the nodes that the compiler added to `code`.
 * @param source Given if one of Jest's transformers has compiled the file.
 */
export function addedByCompiler(
  code: string,
  source?: string,
): (node: Node) => boolean | 'ignore-this-and-nested-nodes' {
  const isWrapped = code.startsWith(`${ROOM_FOR_RETURN}(function(`);
  const wrapperEnd = isWrapped ? code.indexOf(`(${LINK}){`) : -1;
  return (node) => {
    if (node.start < wrapperEnd) return true;
    if (source && isAddedByOther(node, code.slice(node.start, node.start + MAX_PREFIX_LENGTH), source))
      return 'ignore-this-and-nested-nodes';
    const isAdded =
      /Statement$|^VariableDeclaration$|^CallExpression$/.test(node.type) &&
      GENERATED_CODE.test(code.slice(node.start, node.start + MAX_PREFIX_LENGTH));
    return isAdded && 'ignore-this-and-nested-nodes';
  };
}
