// What the user may have meant by a path or a filter that matches nothing.
import { basename } from 'node:path';
import { lazyModule } from '../../../src/platform/lazy.js';
import { isTestFile } from '../../../src/source/test-files.js';
import { nearestName } from '../../../src/values/suggest.js';

const picomatch = lazyModule<typeof import('picomatch')>('picomatch');

/** Common endings of test files that decotest does not pick up by default. */
const OTHER_ENDING = /(?:\.[a-z\d]+[-_]|[._-])(?:test|spec|e2e)s?\.[cm]?[jt]sx?$/i;
const stemOf = (path: string): string => basename(path).replace(/\..*/, '');

function containing(text: string, names: readonly string[]): string | undefined {
  const squeezed = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}/]/gu, '');
  const found = squeezed(text) === '' ? [] : names.filter((name) => squeezed(name).includes(squeezed(text)));
  return found.sort((a, b) => a.length - b.length)[0];
}

/** @param pattern Undefined if `folder` was searched, and has no file with a test's name. */
export function nearestPattern(
  pattern: string | undefined,
  scripts: readonly string[],
  folder: string,
): string | undefined {
  if (pattern === undefined) {
    const ending = scripts.map((file) => OTHER_ENDING.exec(file)?.[0]).find(Boolean);
    const glob = ending ? `**/*${ending}` : scripts.some((file) => file.includes('__tests__/')) && '**/__tests__/**';
    return glob ? [folder, glob].filter(Boolean).join('/') : undefined;
  }
  if (pattern.includes('*')) {
    const anywhere = `**/${basename(pattern)}`;
    if (scripts.some((file) => picomatch()(anywhere)(file))) return anywhere;
  }
  const tests = scripts.filter((file) => isTestFile(file) || OTHER_ENDING.test(file));
  const folders = new Set(tests.flatMap((file) => [...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index))));
  const near = containing(pattern, tests) ?? nearestName(pattern, [...tests, ...folders]);
  if (near) return near;
  if (pattern.includes('*')) return nearestPattern(undefined, scripts, '');
  const nearStem = nearestName(stemOf(pattern), tests.map(stemOf));
  return tests.find((file) => stemOf(file) === nearStem);
}

/** @param names The names of the suites and the tests. */
export function nearestFilter(filter: string, names: readonly string[], files: readonly string[]): string | undefined {
  const ofId = files.find((file) => filter.startsWith(`${file} > `));
  if (ofId)
    return `an id starts with its file, and a filter does not; did you mean \`${filter.slice(ofId.length + 3)}\`?`;
  if (/^[^/].*(\||\.\*|\$$)|^\^/.test(filter))
    return `a regular expression stands between slashes; did you mean \`/${filter}/\`?`;
  const wordsOf = (name: string): string[] => name.match(/\p{Lu}?[\p{Ll}\p{N}]{3,}/gu) ?? [];
  const name =
    containing(filter, names) ?? nearestName(filter, names) ?? nearestName(filter, new Set(names.flatMap(wordsOf)));
  if (name !== undefined && name !== filter) return `did you mean \`${name}\`?`;
  const file = containing(filter, files);
  return file && `a filter is not matched against files; did you mean the path \`${file}\`?`;
}
