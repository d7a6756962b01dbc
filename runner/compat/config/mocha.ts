// Reads Mocha's config.

import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { findUp, foldersUpFrom, statOf } from '../../../src/platform/files.js';
import { withSlashes } from '../../../src/platform/system.js';
import { readSource } from '../../../src/source/syntax.js';
import { safeGet } from '../../../src/values/kinds.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { readManifest } from '../../modules/resolver/format.js';
import type { CompatConfig, FileRules, IgnoredSetting, Search } from './project.js';
import {
  configError,
  evaluate,
  firstFile,
  numberOf,
  objectOf,
  type Raw,
  resolveThrough,
  searchFor,
  stringsOf,
  unknownSettings,
} from './reading.js';
import { filesMatching } from './test-files.js';

export interface MochaOptions {
  readonly ui: string;
  /** The modules of Mocha's `require` setting. `firstFiles` has those of `file`. */
  readonly required: readonly string[];
  readonly firstFiles: readonly string[];
  /** The glob that finds the test files in a folder that is given as a path. */
  readonly folderGlob: string;
  readonly hasSpec: boolean;
  readonly rules: FileRules;
}

const CONFIG_NAMES = ['cjs', 'js', 'mjs', 'yaml', 'yml', 'jsonc', 'json'].map((extension) => `.mocharc.${extension}`);
/** Modules that register a compiler or a resolver, which decotest's loader makes unnecessary. */
const COMPILER =
  /^(ts-node|tsx|ts-mocha|esm|esbuild-(register|runner)|@babel\/register|babel-register|@swc(-node)?\/register|sucrase|jiti|tsconfig-paths|source-map-support|@esbuild-kit\/\w+-loader)(\/|$)/;
/** The Mocha settings that decotest does not apply. Unknown settings do not matter, because Mocha ignores them too. */
const UNAPPLIED =
  'checkLeaks forbidPending asyncOnly delay allowUncaught invert dryRun failHookAffectedTests compilers'.split(' ');
const SCRIPT_FLAG =
  /(?:^|\s)(--?(?:r|require|file|t|timeout|u|ui|recursive|extension|spec|ignore|exclude|config|retries))(?=[\s=]|$)/g;

async function load(modules: ModuleRunner, path: string): Promise<Raw> {
  if (basename(path) === 'package.json') return objectOf(readManifest(path).mocha);
  if (!/\.ya?ml$/.test(path)) return objectOf(await evaluate(modules, path));
  const parser = resolveThrough(path, 'mocha', 'js-yaml') ?? resolveThrough(path, 'js-yaml');
  if (!parser)
    throw configError(`reading ${basename(path)} needs js-yaml; install it with \`npm install --save-dev js-yaml\``);
  return objectOf(createRequire(path)(parser).load(readSource(path)));
}

/** Merges configs, with keys in camel case. Lists are concatenated; for any other setting, the first value wins. */
function joined(sources: readonly Raw[]): Raw {
  const all: Raw = {};
  for (const [key, value] of sources.flatMap(Object.entries)) {
    const name = key.replace(/-(\w)/g, (_dash, letter: string) => letter.toUpperCase());
    const isList = /^(spec|require|file|ignore|exclude|extension|nodeOption|import)$/.test(name);
    all[name] = isList ? [...stringsOf(all[name]), ...stringsOf(value)] : (all[name] ?? value);
  }
  return all;
}

/** Parses a Mocha duration, such as `2000` or `'2s'`. Returns 0 for no limit. */
export function millisecondsOf(value: unknown): number | undefined {
  const [, amount, unit = 'ms'] = /^([\d.]+) *(ms|s|m|h)?/.exec(String(value)) ?? [];
  const ms = amount === undefined ? numberOf(value) : Number(amount) * ({ s: 1e3, m: 6e4, h: 36e5 }[unit] ?? 1);
  return value === false || value === Number.POSITIVE_INFINITY || (ms ?? 0) >= 2 ** 31 - 1 ? 0 : ms && Math.max(0, ms);
}

/** Reports the Mocha flags in the `test` script, which is the only config that many projects have. */
function ignoredInScript(manifest: string | undefined): IgnoredSetting[] {
  const script = String(manifest && safeGet(readManifest(manifest).scripts, 'test'));
  const flags = Array.from((/\b_?mocha\b([^&|;]*)/.exec(script)?.[1] ?? '').matchAll(SCRIPT_FLAG), ([, flag]) => flag);
  const fix = 'move that to .mocharc.json, which both runners read';
  return flags.length > 0
    ? [{ what: `what the \`test\` script gives Mocha (${[...new Set(flags)].join(', ')})`, fix }]
    : [];
}

export async function readMocha(
  modules: ModuleRunner,
  root: string,
  config: string | undefined,
): Promise<CompatConfig> {
  const manifest = findUp(root, 'package.json');
  const source = config ?? [...foldersUpFrom(root)].map((folder) => firstFile(folder, CONFIG_NAMES)).find(Boolean);
  const sources: Raw[] = [];
  for (let path = source; path; ) {
    sources.push(await load(modules, path));
    const [base] = stringsOf(sources.at(-1)?.extends);
    path = base && (resolveThrough(path, base) ?? resolve(dirname(path), base));
  }
  const raw = joined([...sources, manifest && manifest !== source ? await load(modules, manifest) : {}]);
  const extensions = stringsOf(raw.extension)
    .flatMap((list) => list.split(','))
    .map((name) => name.trim().replace(/^\./, ''));
  const endings = extensions.length > 0 ? extensions : ['js', 'cjs', 'mjs'];
  const folderGlob = `${raw.recursive ? '**/' : ''}*.@(${endings.join('|')})`;
  const searchOf = (spec: string): Search[] =>
    statOf(resolve(root, spec))?.isDirectory()
      ? [{ folder: resolve(root, spec), glob: folderGlob }]
      : [searchFor(spec, root), ...endings.map((ending) => ({ folder: resolve(root, `${spec}.${ending}`) }))];
  const flags = stringsOf(raw.nodeOption).map(
    (flag) => /^(?:(import|require|(?:experimental-)?loader)[= ])?(.*)/.exec(flag) as string[],
  );
  const loaded = [
    ...flags.flatMap(([, kind, value]) => (kind ? (value as string) : [])),
    ...stringsOf(raw.import),
    ...stringsOf(raw.require),
  ];
  const required = loaded
    .filter((name) => !COMPILER.test(name))
    .map((name) => (resolveThrough(join(root, 'package.json'), resolve(root, name)) ? resolve(root, name) : name));
  const nodeOptions = flags.flatMap(([, kind, flag = '']) =>
    kind || /specifier-resolution|-types$/.test(flag) ? [] : `--${flag}`,
  );
  const ui = String(raw.ui ?? 'bdd');
  const [grep, fgrep] = [stringsOf(raw.grep)[0], stringsOf(raw.fgrep)[0]];
  const rules = {
    searches: (stringsOf(raw.spec).length > 0 ? stringsOf(raw.spec) : ['test']).map(withSlashes).flatMap(searchOf),
    ignoredPatterns: ['\\.d\\.[cm]?ts$'],
    ignoredGlobs: [...stringsOf(raw.ignore), ...stringsOf(raw.exclude)].map((glob) =>
      withSlashes(glob).replace(/^\.\//, ''),
    ),
    base: root,
    includesDotFiles: false,
  };
  const project = {
    name: 'mocha',
    root,
    source: source ?? manifest,
    files: filesMatching(rules),
    environment: 'node',
    environmentOptions: {},
    setupFiles: [],
    globalSetups: required.filter((name) => {
      const path = resolveThrough(join(root, 'package.json'), name);
      return path && /mochaGlobal(Setup|Teardown)/.test(readSource(path));
    }),
    aliases: [],
    compilerOptions: {
      readsOwnExports: loaded.some((name) => /^ts-(node|mocha)/.test(name)),
      compilesJavaScript:
        loaded.some((name) => /^(tsx|esm|esbuild|@?babel|@swc|sucrase|jiti)/.test(name) && COMPILER.test(name)) ||
        undefined,
    },
    env: {},
    timeout: millisecondsOf(raw.timeout ?? raw.timeouts) ?? 2000,
    retries: numberOf(raw.retries),
    ignored: [
      ...unknownSettings({ ...Object.fromEntries(UNAPPLIED.map((key) => [key, raw[key]])), grep, fgrep }, ''),
      ...unknownSettings({ ui: !/^(bdd|tdd|mocha-typescript|@testdeck\/mocha)$/.test(ui) }, ''),
      ...(source ? [] : ignoredInScript(manifest)),
    ],
    options: {
      ui,
      required,
      firstFiles: stringsOf(raw.file).map((name) => resolve(root, name)),
      folderGlob,
      rules,
      hasSpec: stringsOf(raw.spec).length > 0,
    },
  };
  return {
    projects: [project],
    // Mocha runs one file after another, and suites rely on that for their ports and databases.
    settings: {
      workers: raw.parallel ? undefined : 1,
      bail: raw.bail === true || undefined,
      nodeOptions: nodeOptions.length > 0 ? nodeOptions : undefined,
    },
  };
}
