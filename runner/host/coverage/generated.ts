// Keeps compiler-generated code out of coverage. The source map would attribute it to the user's lines.
import type { Node } from 'oxc-parser';
import { nameOf } from '../../../src/source/nodes.js';
import { ROOM_FOR_RETURN } from '../../modules/compiler/to-function.js';

const GENERATED_CODE =
  /^(?:(?:[\w$]+ = )?__(?:decorate[A-Z]\w*|decoratorMetadata|runInitializers|callDispose)\(|__module\$*\.(?:define|expose|metadata|classOf)\(|(?:Object|\(\{\}\)\.constructor)\.defineProperty\([\w$]+, ?"name", ?\{ ?value|yield;)/;
const MAX_PREFIX_LENGTH = 200;
/** How the compilers name their own variables. */
const GENERATED_NAME = /^(_|import_)/;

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

/** The offset at which the module's own code starts, inside the two functions that wrap it. */
function wrapperEndOf(code: string): number {
  return code.startsWith(`${ROOM_FOR_RETURN}(function(`) ? code.indexOf('{', code.indexOf('{') + 1) : -1;
}

/**
 * Returns a predicate that matches the nodes that the compiler added when it made `code` of `source`.
 * @param isOther Whether the compiler was one of Jest's transformers.
 */
export function addedByCompiler(
  code: string,
  source: string,
  isOther: boolean,
): (node: Node) => boolean | 'ignore-this-and-nested-nodes' {
  const wrapperEnd = wrapperEndOf(code);
  const words = new Set(source.match(/[\w$]+/g));
  const declared = new Set(source.match(/(?<!=\s*)\b(?:class|enum) [\w$]+/g));
  const enumParts = new WeakSet<Node>();

  // esbuild adds a number to a name that shadows another.
  const isInvented = (node: Node | null | undefined): boolean =>
    node?.type === 'Identifier' &&
    GENERATED_NAME.test(node.name) &&
    !words.has(node.name) &&
    !words.has(node.name.replace(/\d+$/, ''));

  /** Whether the node is the compiler's, although it may hold the user's code. */
  const isScaffolding = (node: Node): boolean => {
    switch (node.type) {
      case 'VariableDeclarator': {
        const { id, init } = node;
        // An enum becomes `var E = ((E) => { …; return E; })(E || {})`.
        if (init?.type === 'CallExpression' && declared.has(`enum ${nameOf(id)}`)) {
          const { callee } = init;
          const body =
            callee.type === 'ArrowFunctionExpression' && callee.body.type === 'BlockStatement' && callee.body;
          if (body) for (const part of [...body.body.slice(-1), ...init.arguments]) enumParts.add(part);
        }
        const isClass = init?.type === 'ClassExpression' && declared.has(`class ${nameOf(id)}`);
        // `import * as all` becomes `all=import_x`, or in CommonJS a call with `import_x`.
        const value = init?.type === 'CallExpression' && init.arguments.length === 1 ? init.arguments[0] : init;
        return (
          isClass ||
          isInvented(id) ||
          isInvented(init) ||
          (isInvented(value) && code.startsWith('__module', init?.start))
        );
      }
      case 'ExpressionStatement': {
        const first = node.expression.type === 'SequenceExpression' ? node.expression.expressions[0] : node.expression;
        if (first?.type === 'CallExpression') return first.callee.type === 'Super' && !words.has('super');
        return first?.type === 'AssignmentExpression' && isInvented(first.left);
      }
      case 'MethodDefinition':
        return node.kind === 'constructor' && !words.has('constructor');
      case 'TryStatement':
        return !words.has('try') && words.has('using');
      default:
        return enumParts.has(node);
    }
  };

  return (node) => {
    if (node.start < wrapperEnd) return true;
    if (isOther && isAddedByOther(node, code.slice(node.start, node.start + MAX_PREFIX_LENGTH), source))
      return 'ignore-this-and-nested-nodes';
    const isAdded =
      /Statement$|^CallExpression$/.test(node.type) &&
      GENERATED_CODE.test(code.slice(node.start, node.start + MAX_PREFIX_LENGTH));
    return isAdded ? 'ignore-this-and-nested-nodes' : isScaffolding(node);
  };
}
