// `--compat mocha` needs none of Mocha's code to run tests, so a project may have removed it. This then reads its config.

import { createRequire } from 'node:module';
import { basename, dirname, resolve } from 'node:path';
import { runInThisContext } from 'node:vm';
import { findUp, foldersUpFrom, isFile, statOf } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { withSlashes } from '../../../src/platform/system.js';
import { walk } from '../../../src/platform/walk.js';
import { relativePath } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { describeThrown } from '../../../src/values/show.js';
import { readManifest } from '../../modules/resolver/format.js';
import { objectOf, picomatch, type Raw, resolveThrough, stringsOf } from './reading.js';

const yaml = lazyModule<typeof import('yaml')>('yaml');

const CONFIG_NAMES = ['cjs', 'js', 'mjs', 'yaml', 'yml', 'jsonc', 'json'].map((extension) => `.mocharc.${extension}`);
const ALIASES: Readonly<Record<string, string>> = {
  spec: '_',
  exclude: 'ignore',
  timeouts: 'timeout',
  globals: 'global',
};
const LISTS = /^(_|require|file|ignore|extension|nodeOption|import|global)$/;

export function camelCase(key: string): string {
  return key.replace(/-(\w)/g, (_dash, letter: string) => letter.toUpperCase());
}

function load(path: string): Raw {
  if (basename(path) === 'package.json') return objectOf(readManifest(path).mocha);
  if (/\.ya?ml$/.test(path)) return objectOf(yaml().parse(readSource(path)));
  if (/\.[cm]?js$/.test(path)) {
    const exports = objectOf(createRequire(path)(path));
    return objectOf(exports.default ?? exports);
  }
  try {
    // Mocha allows comments in JSON.
    return objectOf(runInThisContext(`(${readSource(path)}\n)`));
  } catch (thrown) {
    throw new Error(`${relativePath(path, process.cwd())} is not valid JSON: ${describeThrown(thrown)}`);
  }
}

/** Lists add up over the config, what it extends, and package.json. For any other setting, the first wins. */
export function readConfigs(config: string | undefined): { options: Raw; source: string | undefined } {
  const folders = [...foldersUpFrom(process.cwd())];
  const source = config ?? folders.flatMap((folder) => CONFIG_NAMES.map((name) => resolve(folder, name))).find(isFile);
  const paths = new Set(source ? [resolve(source)] : []);
  for (const path of paths)
    for (const base of stringsOf(load(path).extends))
      paths.add(resolveThrough(path, base) ?? resolve(dirname(path), base));
  const options: Raw = {};
  for (const path of new Set([...paths, ...stringsOf(findUp(process.cwd(), 'package.json'))]))
    for (const [key, value] of Object.entries(load(path))) {
      const name = ALIASES[key] ?? camelCase(key);
      options[name] = LISTS.test(name) ? [...stringsOf(options[name]), ...stringsOf(value)] : (options[name] ?? value);
    }
  return { options, source };
}

export function collectFiles(specs: readonly string[], options: Raw): string[] {
  const given = stringsOf(options.extension).flatMap((list) =>
    list.split(',').map((name) => name.trim().replace(/^\./, '')),
  );
  const extensions = given.length > 0 ? given : ['js', 'cjs', 'mjs'];
  const absolute = (glob: string): string => withSlashes(resolve(withSlashes(glob)));
  const isIgnored = picomatch()(stringsOf(options.ignore).map(absolute));
  const matching = (folder: string, glob: string): string[] => {
    const matches = picomatch()(glob);
    const entries = walk(folder, { accepts: ({ name }) => name[0] !== '.' && name !== 'node_modules' });
    return entries
      .flatMap(({ path, kind }) => (kind === 'file' && matches(relativePath(path, folder)) ? path : []))
      .sort();
  };
  const filesOf = (spec: string): string[] => {
    const path = absolute(spec);
    if (statOf(path)?.isDirectory())
      return matching(resolve(path), `${options.recursive ? '**/' : ''}*.@(${extensions.join('|')})`);
    const file = [path, ...extensions.map((extension) => `${path}.${extension}`)].find(isFile);
    const { base, glob } = picomatch().scan(withSlashes(spec));
    return file ? [resolve(file)] : glob ? matching(resolve(base), glob) : [];
  };
  return specs.flatMap(filesOf).filter((file) => !isIgnored(withSlashes(file)));
}
