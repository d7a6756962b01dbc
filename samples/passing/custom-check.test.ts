import { checkTrue, defineBinaryCheck, defineCheck, withCheckInfo } from 'decotest/checks';
import { testCase } from 'decotest/suites';

const checkSameLength = defineBinaryCheck('checkSameLength', (a: unknown[], b: unknown[]) => a.length === b.length);

/** A failure names `checkSorted`, the line that called it, and the index. */
const checkSorted = defineCheck('checkSorted', (list: number[]) => {
  for (const [index, value] of list.entries()) {
    withCheckInfo({ index }, () => checkTrue(value >= (list[index - 1] ?? value), 'out of order'));
  }
});

export const sorting = testCase('sorts numbers', () => {
  const input = [10, 2, 33];
  const sorted = input.toSorted((a, b) => a - b);
  checkSameLength(sorted, input);
  checkSorted(sorted);
});
