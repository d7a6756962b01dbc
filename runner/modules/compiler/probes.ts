// For `--incremental`: makes each function of a compiled module note that it has run, and gives each one a digest.
// V8's own count of calls would do, but it turns the optimiser off.

import type { Comment, Node, Program } from 'oxc-parser';
import { forEachChild, parse } from '../../../src/source/parser.js';
import { digestOf } from '../inputs/inputs.js';
import { type Compiled, PROBES } from './compiled.js';
import { Edits } from './edits.js';

const DIGEST_LENGTH = 10;

/** The top level, or the body of one function. Parameters belong to the enclosing part, since `length` shows them. */
interface Part {
  readonly node: Node;
  /** Its position in the tree of parts. */
  readonly path: string;
  /** The bodies directly inside it, and the literals whose white space counts. */
  readonly holes: { start: number; end: number; isBody: boolean }[];
  bodies: number;
}

function partsOf(program: Program): Part[] {
  const [start, end] = [program.body[0]?.start ?? 0, program.body.at(-1)?.end ?? 0];
  const parts: Part[] = [{ node: { ...program, start, end }, path: '', holes: [], bodies: 0 }];
  // The walk keeps its own stack, because generated code can nest deeper than the call stack allows.
  const pending: [Node, Part][] = [[program, parts[0] as Part]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, part] = next;
    if (node.type === 'Literal' || node.type === 'TemplateElement')
      part.holes.push({ start: node.start, end: node.end, isBody: false });
    forEachChild(node, (child, key) => {
      if (key !== 'body' || !node.type.includes('Function')) return void pending.push([child, part]);
      const inner = { node: child, path: `${part.path}.${part.bodies++}`, holes: [], bodies: 0 };
      part.holes.push({ start: child.start, end: child.end, isBody: true });
      parts.push(inner);
      pending.push([child, inner]);
    });
  }
  return parts;
}

/** Keeps every offset, and the line breaks, which may end a statement. */
function withoutComments(code: string, comments: readonly Comment[]): string {
  const edits = new Edits(code);
  for (const { start, end } of comments) edits.swap(start, end, code.slice(start, end).replace(/./g, ' '));
  return edits.apply().text;
}

function withoutLayout(code: string): string {
  return (
    code
      .replace(/\s+/g, (space) => (space === ' ' || !/[\n\r\u2028\u2029]/.test(space) ? ' ' : '\n'))
      // After an operator, a line break ends no statement.
      .replace(/(?<=[*/%&|^<>=?:]|[^+]\+|[^-]-)\n/g, ' ')
      .replace(/(?<=[([{,;])\s|\s(?=[)\]},;])/g, '')
  );
}

function digestOfPart({ node, path, holes }: Part, code: string): string {
  const pieces = [path];
  let from = node.start;
  for (const { start, end, isBody } of holes.sort((a, b) => a.start - b.start)) {
    pieces.push(withoutLayout(code.slice(from, start)), isBody ? '' : code.slice(start, end));
    from = end;
  }
  pieces.push(withoutLayout(code.slice(from, node.end)));
  return digestOf(JSON.stringify(pieces)).slice(0, DIGEST_LENGTH);
}

/** Inserts a statement at the start of a block or a script, after its directives. */
function insertFirst(block: Node, statement: string, edits: Edits): void {
  const first = (block as Program).body.find((node) => !('directive' in node && node.directive));
  if (first || block.type === 'BlockStatement') edits.insert(first?.start ?? block.end - 1, `;${statement};`);
}

/**
 * Returns the module with `info.probes`.
 * @param isWhole The module gets one digest and no probes. Nearly all of a test file runs, so they would only cost time.
 */
export function withProbes(compiled: Compiled, source: string, isWhole: boolean): Compiled {
  const { code, info } = compiled;
  const { program, comments, errors } = parse('module.js', code, { sourceType: 'commonjs', preserveParens: true });
  const id = digestOf(code).slice(0, DIGEST_LENGTH);
  // Node reports the error in an invalid script.
  if (errors.length > 0) return { ...compiled, info: { ...info, probes: { source, digests: [id] } } };
  const [parts, bare] = [partsOf(program), withoutComments(code, comments)];
  const digests = parts.map((part) => digestOfPart(part, bare));
  if (isWhole) {
    const probes = { source, digests: [digestOf(...digests).slice(0, DIGEST_LENGTH)] };
    return { ...compiled, info: { ...info, probes } };
  }
  const [edits, marks] = [new Edits(code), `${PROBES}_${id}`];
  // Compiled code is one function expression, and a script has a scope of its own.
  insertFirst(
    info.isScript ? program : (parts[1] as Part).node,
    `var ${marks}=${PROBES}("${id}",${parts.length})`,
    edits,
  );
  for (const [index, { node }] of parts.entries()) {
    if (index === 0) continue;
    if (node.type === 'BlockStatement') insertFirst(node, `${marks}[${index}]=1`, edits);
    else {
      edits.insert(node.start, `(${marks}[${index}]=1,`);
      edits.insert(node.end, `/*${PROBES}*/)`);
    }
  }
  const { text, shifts } = edits.apply();
  return {
    ...compiled,
    code: text,
    info: { ...info, probes: { source, digests, id } },
    sourceMapChain: () => ({ ...compiled.sourceMapChain(), probes: shifts }),
  };
}
