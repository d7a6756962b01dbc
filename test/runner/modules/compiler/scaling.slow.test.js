import 'tsx/esm';
import assert from 'node:assert/strict';
import { test } from 'node:test';

const { toFunction } = await import('../../../../runner/modules/compiler/to-function.js');
const { Shifts } = await import('../../../../runner/modules/compiler/edits.js');

/** The least processor time of three runs, which other processes hardly affect. */
function costOf(line, count, options) {
  const code = Array.from({ length: count }, (_none, index) => line.replaceAll('#', index)).join('');
  const costs = [0, 1, 2].map(() => {
    const before = process.cpuUsage();
    const { shifts } = toFunction(code, { importsInPlace: true, ...options });
    const map = new Shifts(shifts);
    for (const [row, column] of shifts) map.after(row, column);
    const { user, system } = process.cpuUsage(before);
    return user + system;
  });
  return Math.min(...costs);
}

for (const [line, options] of [
  ['export const a# = #;\n', { format: 'module', isCompiled: true }],
  ['export { default as a# } from "./#/index.js";\n', { format: 'module', isCompiled: true }],
  ['import * as a# from "./#.js";\na#.run();\n', { format: 'commonjs', isCompiled: true }],
  ['import{a#}from"./#.js";a#();', { format: 'module' }],
])
  test(`compiling is linear in the number of ${JSON.stringify(line)}`, () => {
    const ratio = costOf(line, 24000, options) / costOf(line, 3000, options);
    assert.ok(ratio < 24, `8 times the input cost ${ratio.toFixed(1)} times as much`);
  });
