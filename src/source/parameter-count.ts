import { SourceFile } from './syntax.js';

const counts = new WeakMap<object, number | undefined>();

function countIn(code: string): number | undefined {
  let count: number | undefined;
  new SourceFile('function.js', code).walk((node) => {
    if (node.type === 'Identifier' && node.name === 'arguments') count = Number.POSITIVE_INFINITY;
    else if (node.type === 'ArrowFunctionExpression' || node.type === 'FunctionExpression')
      count ??= node.params.at(-1)?.type === 'RestElement' ? Number.POSITIVE_INFINITY : node.params.length;
  });
  return count;
}

/**
 * Counts the parameters in a function's source, because `length` stops at the first default or rest parameter.
 * Returns undefined for a native or bound function, which has no source.
 */
export function parameterCount(fn: (...args: never) => unknown): number | undefined {
  if (!counts.has(fn)) {
    const text = Function.prototype.toString.call(fn);
    counts.set(fn, countIn(`(${text}\n)`) ?? countIn(`({${text}\n})`));
  }
  return counts.get(fn);
}
