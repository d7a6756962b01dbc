import { runInThisContext } from 'node:vm';

const REGISTRY = 'decotest.helpers';
const HELPER_LINE = /^(var __[a-zA-Z]+ = |\s|\})/;

/** esbuild's helper makes a decorated `accessor` enumerable, which no class member is.  */
export function withHiddenAccessors(code: string): string {
  return code.replace(
    'desc && __defProp(target, name, desc), p ? k ^ 4 ? extra : desc : target;',
    'desc && __defProp(target, name, { ...desc, enumerable: false }), p ? k ^ 4 ? extra : desc : target;',
  );
}

/**
 * esbuild puts its helpers at the top of every file, 4 kB of them for standard decorators. Compiling and warming up a
 * copy for each test file costs more than running its tests, so the helpers become a string that is evaluated once.
 * Line numbers are preserved, so the source map stays valid.
 */
export function shareHelpers(code: string, map: string): string {
  const unmappedLines = /"mappings": "(;*)/.exec(map)?.[1]?.length ?? 0;
  const lines = code.split('\n', unmappedLines);
  const first = lines[0] === '"use strict";' ? 1 : 0;
  const end = lines.findIndex((line, index) => index >= first && !HELPER_LINE.test(line));
  const helpers = lines.slice(first, end < 0 ? undefined : end).join('\n');
  if (!helpers.includes('var __decorateElement = ')) return code;
  if (latest?.helpers !== helpers) latest = { helpers, fetch: fetchOf(helpers) };
  const at = first && (lines[0] as string).length + 1;
  return latest.fetch ? code.slice(0, at) + latest.fetch + code.slice(at + helpers.length) : withHiddenAccessors(code);
}

/** Most files of a project have the same helpers. */
let latest: { helpers: string; fetch: string | undefined } | undefined;

/** Returns the code that takes the place of the helpers, unless they need the module's scope. */
function fetchOf(helpers: string): string | undefined {
  if (/\b(require|module|exports|import)\b/.test(helpers)) return undefined;
  const names = Array.from(helpers.matchAll(/^var (\w+)/gm), ([, name]) => name).join(', ');
  const text = JSON.stringify(`${withHiddenAccessors(helpers)}\nreturn { ${names} };`);
  return `var { ${names} } = globalThis[Symbol.for("${REGISTRY}")](${text});${helpers.replace(/[^\n]/g, '')}`;
}

export function provideHelpers(): void {
  const evaluated = new Map<string, unknown>();
  const fetch = (text: string): unknown => {
    if (!evaluated.has(text))
      evaluated.set(text, runInThisContext(`(() => { 'use strict'; ${text} })()`, 'decotest:helpers'));
    return evaluated.get(text);
  };
  Object.defineProperty(globalThis, Symbol.for(REGISTRY), { value: fetch, configurable: true });
}
