// ES modules that stand in for JSON and CommonJS files.
import { createRequire } from 'node:module';
import { lazyModule } from '../../src/platform/lazy.js';
import { readSource } from '../../src/source/syntax.js';
import { isPlainObject } from '../../src/values/kinds.js';
import { describeThrown } from '../../src/values/show.js';
import { errorAt } from './load-error.js';
import type { Loader } from './loader.js';

const lexer = lazyModule<typeof import('cjs-module-lexer')>('cjs-module-lexer');

function reexport(names: Iterable<string>): string {
  const named = [...names].filter((name) => name !== 'default').map((name) => JSON.stringify(name));
  return named.map((name, index) => `const _${index} = all[${name}]; export { _${index} as ${name} };`).join('\n');
}

/** An ES module for a JSON file, with an export for each key, importable with or without `with { type: 'json' }`. */
export function jsonFacade(file: string): string {
  const text = readSource(file);
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch (thrown) {
    throw errorAt(`not valid JSON: ${describeThrown(thrown)}`, file);
  }
  return `const all = JSON.parse(${JSON.stringify(text)}); export default all;\n${reexport(isPlainObject(data) ? Object.keys(data) : [])}`;
}

/**
 * An ES module that hands on a compiled CommonJS file, so that `import` and `require` share one instance of it.
 * Its default is `module.exports`, as in Node, or with `unwrapDefault` what the source exported as default.
 */
export function commonJsFacade(loader: Loader, file: string, code: string, unwrapDefault: boolean): string {
  const path = JSON.stringify(file);
  return [
    `const all = process.getBuiltinModule('node:module').createRequire(${path})(${path});`,
    `export default ${unwrapDefault ? "all?.__esModule && 'default' in all ? all.default : all" : 'all'};`,
    reexport(exportedNames(loader, file, code, new Set())),
    `//# ${'sourceURL'}=decotest:commonjs`,
  ].join('\n');
}

function exportedNames(loader: Loader, file: string, code: string, seen: Set<string>): Set<string> {
  seen.add(file);
  const { exports, reexports } = lexer().parse(code);
  const names = new Set(exports);
  for (const specifier of reexports) {
    try {
      const other = loader.resolver.find(specifier, file) ?? createRequire(file).resolve(specifier);
      if (seen.has(other)) continue;
      for (const name of exportedNames(loader, other, loader.compiler.compile(other, 'commonjs').code, seen))
        names.add(name);
    } catch {
      // Running the file reports a module that is missing or broken, at its place.
    }
  }
  return names;
}
