import { readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { isFile, realPathOf } from '../../src/platform/files.js';
import { compatPart } from '../../src/platform/lazy.js';
import { relativePath } from '../../src/source/location.js';
import { readSource } from '../../src/source/syntax.js';
import { importsDecotest } from '../../src/source/test-files.js';
import { isPlainObject } from '../../src/values/kinds.js';
import { describeThrown, showBriefly } from '../../src/values/show.js';
import { checkRunOptions } from '../config/check-options.js';
import { DEFAULT_TIMEOUT_MS } from '../config/defaults.js';
import { listOf, type ResolvedOptions, type RunOptions } from '../config/options.js';
import { UsageError } from '../config/usage-error.js';
import { loaderOptions } from '../modules/loader/options.js';
import { readManifest } from '../modules/resolver/format.js';
import { literalSettings } from './literal-settings.js';
import { runHelper } from './pool/helper-worker.js';

const CONFIG_FILES = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map((extension) => `decotest.config.${extension}`);

/** The host's side of runner/compat. */
export interface CompatHost {
  /** Lays the other runner's settings beneath these. */
  withCompatConfig(options: ResolvedOptions, config: string | undefined): Promise<ResolvedOptions>;
}

export async function resolveOptions(given: RunOptions): Promise<ResolvedOptions> {
  const root = realPathOf(resolve(given.cwd ?? '.'));
  const config = isCompatConfig(given, root) ? given.config : undefined;
  const flags = (['compat', 'config', 'environment', 'import'] as const).flatMap((name) =>
    listOf<string>(given[name]).flatMap((value) => [`--${name}`, value]),
  );
  const own = await loadConfig(config ? { ...given, config: undefined } : given, root);
  const options = flags.length > 0 ? { ...own, rerunFlags: flags } : own;
  return options.compat ? (compatPart() as CompatHost).withCompatConfig(options, config) : options;
}

/** Where `compat` is set, `--config` names the other runner's file unless that shows itself to be decotest's. */
function isCompatConfig({ config, compat }: RunOptions, root: string): boolean {
  if (config === undefined || !isFile(resolve(root, config)) || /decotest/.test(basename(config))) return false;
  const setsCompat = (name: string): boolean =>
    isFile(resolve(root, name)) && /\bcompat["']?\s*:/.test(readSource(resolve(root, name)));
  if (!config.endsWith('.json') && (importsDecotest(readSource(resolve(root, config))) || setsCompat(config)))
    return false;
  return compat !== undefined || [...CONFIG_FILES, 'package.json'].some(setsCompat);
}

/** Without those of `compat`. */
export async function loadConfig(given: RunOptions, root: string): Promise<ResolvedOptions> {
  const hasExplicitFiles = given.files !== undefined;
  const candidates = given.config === undefined ? CONFIG_FILES : [given.config];
  const files = candidates.map((name) => resolve(root, name)).filter(isFile);
  if (given.config !== undefined && files.length === 0)
    throw new UsageError(`the settings file ${given.config} does not exist; check the path`);
  const inManifest = given.config === undefined ? configInManifest(root) : undefined;
  const sources = [
    ...files.map((file) => relativePath(file, root)),
    ...(inManifest === undefined ? [] : ['"decotest" in package.json']),
  ];
  const [source] = sources;
  if (sources.length > 1) throw new UsageError(`there are settings in ${sources.join(' and in ')}; keep one of them`);
  if (source === undefined) return { ...given, root, hasExplicitFiles };

  const [configFile] = files;
  const raw = configFile
    ? (literalSettings(configFile) ?? (await evaluate(configFile, root, given.cache)))
    : inManifest;
  if (!isPlainObject(raw)) {
    const advice = configFile ? 'write `export default defineConfig({ … })`' : 'write "decotest": { "timeout": 5000 }';
    throw new UsageError(`${source} must give an object of settings, but gives ${showBriefly(raw)}; ${advice}`);
  }
  const settings = checkRunOptions(raw, (key) => `the setting \`${key}\` (${source})`, true);
  const loudness = given.quiet || given.verbose ? { quiet: undefined, verbose: undefined } : {};
  const coverage =
    typeof settings.coverage === 'object' && typeof given.coverage === 'boolean'
      ? { coverage: { ...settings.coverage, enabled: given.coverage } }
      : {};
  return { ...settings, ...loudness, ...given, ...coverage, root, configFile, hasExplicitFiles };
}

function configInManifest(root: string): unknown {
  const path = join(root, 'package.json');
  try {
    if (!isFile(path)) return undefined;
    // Windows PowerShell's `>` writes it, and Node does not read it.
    if (readFileSync(path)[0] === 0xff) throw new Error('package.json is UTF-16; save it as UTF-8');
    return readManifest(path).decotest;
  } catch (thrown) {
    throw new UsageError(describeThrown(thrown));
  }
}

function evaluate(path: string, root: string, cache: boolean | undefined): Promise<unknown> {
  const terms = { loader: loaderOptions(root, cache), timeout: DEFAULT_TIMEOUT_MS };
  return runHelper(terms, { name: 'settings', argument: path }, `${relativePath(path, root)} did not load`);
}
