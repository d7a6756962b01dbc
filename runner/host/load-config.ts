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
import { literalConfig } from './literal-config.js';
import { runHelper } from './pool/helper-worker.js';

const CONFIG_FILES = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map((extension) => `decotest.config.${extension}`);

/** The host's side of runner/compat. */
export interface CompatHost {
  /** Adds the other runner's config to `options`, which take precedence. */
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

/** With `compat`, `--config` names the other runner's config file, unless the file is recognisably decotest's. */
function isCompatConfig({ config, compat }: RunOptions, root: string): boolean {
  if (config === undefined || !isFile(resolve(root, config)) || /decotest/.test(basename(config))) return false;
  const setsCompat = (name: string): boolean =>
    isFile(resolve(root, name)) && /\bcompat["']?\s*:/.test(readSource(resolve(root, name)));
  if (!config.endsWith('.json') && (importsDecotest(readSource(resolve(root, config))) || setsCompat(config)))
    return false;
  return compat !== undefined || [...CONFIG_FILES, 'package.json'].some(setsCompat);
}

/** Loads decotest's own config, without that of the `compat` runner. */
export async function loadConfig(given: RunOptions, root: string): Promise<ResolvedOptions> {
  const hasExplicitFiles = given.files !== undefined;
  const candidates = given.config === undefined ? CONFIG_FILES : [given.config];
  const files = candidates.map((name) => resolve(root, name)).filter(isFile);
  if (given.config !== undefined && files.length === 0)
    throw new UsageError(`the config file ${given.config} does not exist; check the path`);
  const inManifest = given.config === undefined ? configInManifest(root) : undefined;
  const sources = [
    ...files.map((file) => relativePath(file, root)),
    ...(inManifest === undefined ? [] : ['"decotest" in package.json']),
  ];
  const [source] = sources;
  if (sources.length > 1) throw new UsageError(`there is a config in ${sources.join(' and in ')}; keep one of them`);
  if (source === undefined) return { ...given, root, hasExplicitFiles };

  const [configFile] = files;
  const raw = configFile ? (literalConfig(configFile) ?? (await evaluate(configFile, root, given.cache))) : inManifest;
  if (!isPlainObject(raw)) {
    const advice = configFile ? 'write `export default defineConfig({ … })`' : 'write "decotest": { "timeout": 5000 }';
    throw new UsageError(`${source} must provide a config object, but provides ${showBriefly(raw)}; ${advice}`);
  }
  const settings = checkRunOptions(raw, (key) => `the setting \`${key}\` (${source})`, true);
  const verbosity = given.quiet || given.verbose ? { quiet: undefined, verbose: undefined } : {};
  const coverage =
    typeof settings.coverage === 'object' && typeof given.coverage === 'boolean'
      ? { coverage: { ...settings.coverage, enabled: given.coverage } }
      : {};
  return { ...settings, ...verbosity, ...given, ...coverage, root, configFile, hasExplicitFiles };
}

function configInManifest(root: string): unknown {
  const path = join(root, 'package.json');
  try {
    if (!isFile(path)) return undefined;
    // Windows PowerShell's `>` writes UTF-16, which Node cannot read.
    if (readFileSync(path)[0] === 0xff) throw new Error('package.json is UTF-16; save it as UTF-8');
    return readManifest(path).decotest;
  } catch (thrown) {
    throw new UsageError(describeThrown(thrown));
  }
}

function evaluate(path: string, root: string, cache: boolean | undefined): Promise<unknown> {
  const launch = { loader: loaderOptions(root, cache), timeout: DEFAULT_TIMEOUT_MS };
  return runHelper(launch, { name: 'config', argument: path }, `${relativePath(path, root)} did not load`);
}
