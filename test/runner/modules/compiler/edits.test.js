import 'tsx/esm';
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';

const { Edits, Shifts } = await import('../../../../runner/modules/compiler/edits.js');

const BREAKS = ['\n', '\r\n', '\r', '\u2028', '\u2029'];
const LINE_BREAK = new RegExp(BREAKS.join('|'), 'g');

function edited(source, edit) {
  const edits = new Edits(source);
  edit(edits);
  return edits.apply();
}

describe('Edits', () => {
  test('without edits, the source is unchanged', () => {
    assert.deepEqual(new Edits('a\nb').apply(), { text: 'a\nb', shifts: [] });
  });

  test('offsets refer to the source, in whatever order the edits are made', () => {
    const result = edited('one two\nthree', (edits) => {
      edits.insert(13, '!');
      edits.swap(4, 7, '2');
      edits.replace({ start: 0, end: 3 }, 'first');
    });
    assert.deepEqual(result, {
      text: 'first 2\nthree!',
      shifts: [
        [0, 0, 3, 5],
        [0, 4, 3, 1],
        [1, 5, 0, 1],
      ],
    });
  });

  test('at one offset, a prepend comes first, then the insertions in order, then a replacement', () => {
    const { text } = edited('x', (edits) => {
      edits.swap(0, 1, 'y');
      edits.insert(0, '1');
      edits.insert(0, '2');
      edits.prepend('0');
    });
    assert.equal(text, '012y');
  });

  test('a replacement of the same length needs no shift', () => {
    assert.deepEqual(
      edited('abc', (edits) => edits.swap(1, 2, 'X')),
      { text: 'aXc', shifts: [] },
    );
  });

  for (const end of BREAKS)
    test(`a replacement across lines blanks the later ones, with the line break ${encodeURI(end)}`, () => {
      const source = ['import {', '  a,', "} from 'a'; a();"].join(end);
      const result = edited(source, (edits) => {
        edits.replace({ start: 0, end: source.indexOf(' a()') }, ';');
        edits.insert(source.indexOf('a()'), 'm.');
      });
      assert.deepEqual(result, {
        text: [';', '    ', '            m.a();'].join(end),
        shifts: [
          [0, 0, 8, 1],
          [2, 12, 0, 2],
        ],
      });
    });
});

describe('Shifts', () => {
  // Line 1 was `abCDef`, and is `abWXYZef`. Line 2 was `abCDef`, and is `+abef`.
  const shifts = new Shifts([
    [1, 2, 2, 4],
    [2, 0, 0, 1],
    [2, 2, 2, 0],
  ]);
  const map = (direction, line, count) => Array.from({ length: count }, (_, column) => shifts[direction](line, column));

  test('leave other lines alone', () => {
    assert.deepEqual(map('after', 0, 4), [0, 1, 2, 3]);
    assert.deepEqual(map('before', 3, 4), [0, 1, 2, 3]);
  });

  test('map a column in a replacement to the start of it', () => {
    assert.deepEqual(map('after', 1, 6), [0, 1, 2, 2, 6, 7]);
    assert.deepEqual(map('before', 1, 8), [0, 1, 2, 2, 2, 2, 4, 5]);
  });

  test('add up along a line', () => {
    assert.deepEqual(map('after', 2, 6), [1, 2, 3, 3, 3, 4]);
    assert.deepEqual(map('before', 2, 5), [0, 0, 1, 4, 5]);
  });
});

test('after any edits no line has moved, and each untouched character maps to its new column and back', () => {
  // The source is a row of pieces, and each gets at most one edit, so edits never overlap. Each untouched character is
  // unique, which lets the test find it in the result without relying on the shifts.
  const piece = fc.record({
    edit: fc.constantFrom('none', 'insert', 'prepend', 'swap', 'replace'),
    parts: fc.array(fc.oneof({ weight: 3, arbitrary: fc.constant('x') }, fc.constantFrom(...BREAKS)), { maxLength: 5 }),
    added: fc.nat(6).map((length) => '+'.repeat(length)),
    turn: fc.nat(),
  });
  const holds = (pieces) => {
    let source = '';
    const untouched = [];
    const unique = () => untouched[untouched.push(String.fromCharCode(0x4e00 + untouched.length)) - 1];
    const planned = pieces.map(({ edit, parts, added, turn }) => {
      const start = source.length;
      if (edit === 'swap') source += 'x'.repeat(parts.length);
      // An `x` after a lone CR keeps it from joining with an LF that follows.
      else
        source += parts
          .join('')
          .replace(/\r$/, '\rx')
          .replace(/x/g, edit === 'replace' ? 'x' : unique);
      return { edit, start, end: source.length, added, turn };
    });
    const result = edited(source, (edits) => {
      for (const { edit, start, end, added } of planned.sort((a, b) => a.turn - b.turn)) {
        if (edit === 'insert') edits.insert(start, added);
        if (edit === 'prepend') edits.prepend(added);
        if (edit === 'swap') edits.swap(start, end, added);
        if (edit === 'replace') edits.replace({ start, end }, added);
      }
    });

    assert.deepEqual(result.text.match(LINE_BREAK), source.match(LINE_BREAK));
    const added = planned.flatMap(({ edit, added }) => (edit === 'none' ? [] : added)).join('');
    assert.equal(result.text.replace(/[^+]/g, ''), added);
    assert.doesNotMatch(result.text, /x/);
    const shifts = new Shifts(result.shifts);
    const [oldLines, newLines] = [source.split(LINE_BREAK), result.text.split(LINE_BREAK)];
    for (const character of untouched) {
      const line = oldLines.findIndex((text) => text.includes(character));
      const [before, after] = [oldLines[line].indexOf(character), newLines[line].indexOf(character)];
      assert.deepEqual([shifts.after(line, before), shifts.before(line, after)], [after, before]);
    }
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 12 }), holds), { seed: 1, numRuns: 2000 });
});
