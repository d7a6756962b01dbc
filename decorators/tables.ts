// `@cases` and `@matrix`.
import { limitArguments } from '../src/arguments/extra.js';
import { TestError } from '../src/errors/test-error.js';
import { isPlainObject } from '../src/values/kinds.js';
import { showBriefly } from '../src/values/show.js';
import { bareOrCalled, type MethodMarker, methodOf } from './target.js';

function isFilledArray(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.length > 0;
}

/**
 * Runs the test once per row, passing the row's values as the first arguments. A non-array row is a single value.
 * An object of rows names each by its key.
 * @example
 * `@test @cases([[1, 2], [2, 4]]) doubles(n: number, twice: number) {`
 * `  check(n * 2).satisfies(eq(twice));`
 * `}`
 */
export const cases: (rows: readonly unknown[] | Readonly<Record<string, unknown>>) => MethodMarker = bareOrCalled(
  (...args) => {
    const [table] = args;
    const names = isPlainObject(table) ? Object.keys(table) : undefined;
    const rows = isPlainObject(table) ? Object.values(table) : table;
    if (!isFilledArray(rows) || args.length > 1) {
      throw TestError.custom(
        `@cases takes one array or object of at least one row, but got ${args.map((arg) => showBriefly(arg)).join(', ') || 'nothing'}; write @cases([[1, 2], [3, 4]])`,
      );
    }
    return (target) => {
      const member = methodOf('@cases', target);
      // Decorators are applied from the bottom up.
      const added = Array.from(rows, (row, index) => ({ name: names?.[index], row: Array.isArray(row) ? row : [row] }));
      member.cases = [...added, ...(member.cases ?? [])];
    };
  },
);

/**
 * Runs the test once per combination of values, passing each value to the parameter of the same name.
 * @example
 * `@test @matrix({ a: [1, 2], b: [3, 4] }) commutes(a: number, b: number) {`
 * `  check(a + b).satisfies(eq(b + a));`
 * `}`
 */
export const matrix: (axes: Readonly<Record<string, readonly unknown[]>>) => MethodMarker = bareOrCalled((...args) => {
  limitArguments('@matrix', args, 1, 'put all the names in one object');
  const [axes] = args;
  const lists = isPlainObject(axes) ? Object.values(axes) : [];
  if (lists.length === 0 || !lists.every(isFilledArray)) {
    throw TestError.custom(
      `@matrix takes an array of at least one value for each name, but got ${showBriefly(axes)}; write @matrix({ a: [1, 2] })`,
    );
  }
  return (target) => {
    const member = methodOf('@matrix', target);
    member.matrix = { ...(axes as Record<string, unknown[]>), ...member.matrix };
  };
});
