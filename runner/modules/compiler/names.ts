// esbuild keeps function names by calling its `__name` helper. A function whose source is sent elsewhere, as by
// `page.evaluate`, would not find the helper there, so each call is removed if redundant and inlined otherwise.

import type { Node } from 'oxc-parser';
import { keyOf, nameOf } from '../../../src/source/nodes.js';
import type { Edits } from './edits.js';
import type { Scan } from './scan.js';

/** The name that the language itself gives a function or a class at this place. */
function naturalName(value: Node, parent: Node | undefined): string | undefined {
  if ('id' in value && value.id) return nameOf(value.id as Node);
  if (parent?.type === 'VariableDeclarator') return nameOf(parent.id);
  if (parent?.type === 'AssignmentPattern' || parent?.type === 'AssignmentExpression') return nameOf(parent.left);
  return parent?.type === 'Property' || parent?.type === 'PropertyDefinition' ? keyOf(parent) : undefined;
}

export function inlineNameCalls({ nameCalls }: Scan, edits: Edits): void {
  for (const { call, around } of nameCalls) {
    const [value, given] = call.arguments;
    if (!value || given?.type !== 'Literal') continue;
    const [type, , block, parent] = around;
    if (
      value.type === 'ThisExpression' &&
      block?.type === 'StaticBlock' &&
      block.body.length === 1 &&
      type &&
      naturalName(type, undefined) === given.value
    ) {
      edits.replace(block, '');
      continue;
    }
    const isNeedless = /Function/.test(value.type) && naturalName(value, parent) === given.value;
    edits.replace({ start: call.start, end: value.start }, isNeedless ? '' : 'Object.defineProperty(');
    edits.replace(
      { start: value.end, end: call.end },
      isNeedless ? '' : `, "name", { value: ${given.raw}, configurable: true })`,
    );
  }
}
