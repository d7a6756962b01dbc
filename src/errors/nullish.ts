// V8 says that a property of `undefined` was read, but not which expression was undefined.

import { absolutePath, isDependency } from '../source/location.js';
import { nameOf } from '../source/nodes.js';
import type { Origin } from '../source/origin.js';
import { sourceFile } from '../source/syntax.js';
import { type InfoEntry, infoEntry } from './info.js';

const READING = /^TypeError: Cannot read properties of (undefined|null) \(reading '(.+)'\)$/;
const MAX_LENGTH = 100;

/** Returns an entry only if the stack points at exactly such a read in the project's own code. */
export function nullishOperand(message: string, origin: Origin): InfoEntry[] {
  const [, value, key] = READING.exec(message) ?? [];
  const frame = value ? origin.frames[0] : undefined;
  const source = frame && !isDependency(frame.file) ? sourceFile(absolutePath(frame.file)) : undefined;
  if (!frame || !source) return [];
  const offset = source.offsetOf(frame);
  const found: InfoEntry[] = [];
  source.walk((node) => {
    if (node.type === 'MemberExpression' && node.property.start === offset && nameOf(node.property) === key) {
      const text = source.text.slice(node.object.start, node.object.end).replace(/\s*\n\s*/g, '');
      if (text.length <= MAX_LENGTH) found.push(infoEntry(value as string, text));
    }
    return node.type === 'Program' || (node.start <= offset && offset < node.end);
  });
  return found;
}
