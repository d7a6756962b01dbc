import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { renderError } from '../../src/errors/render.js';
import { isFile } from '../../src/platform/files.js';
import { relativePath } from '../../src/source/location.js';
import { isPlainObject } from '../../src/values/kinds.js';
import { describeThrown, showBriefly } from '../../src/values/show.js';
import { loaderSettings } from '../loader/settings.js';
import { errorOfDeath } from '../pool/death.js';
import { Workers } from '../pool/workers.js';
import { readManifest } from '../resolver/format.js';
import { DEFAULT_TIMEOUT_MS } from '../settings/defaults.js';
import type { Resolved } from '../settings/options.js';
import { checkRunOptions, type RunOptions } from '../settings/options.js';
import { UsageError } from '../settings/usage-error.js';
import { literalSettings } from './literal-settings.js';

const SETTINGS_FILES = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map((extension) => `decotest.config.${extension}`);

export async function resolveOptions(given: RunOptions): Promise<Resolved> {
  const root = resolve(given.cwd ?? '.');
  const namesFiles = given.files !== undefined;
  const candidates = given.config === undefined ? SETTINGS_FILES : [given.config];
  const files = candidates.map((name) => resolve(root, name)).filter(isFile);
  if (given.config !== undefined && files.length === 0)
    throw new UsageError(`the settings file ${given.config} does not exist; check the path`);
  const inManifest = given.config === undefined ? settingsInManifest(root) : undefined;
  const sources = [
    ...files.map((file) => relativePath(file, root)),
    ...(inManifest === undefined ? [] : ['"decotest" in package.json']),
  ];
  const [source] = sources;
  if (sources.length > 1) throw new UsageError(`there are settings in ${sources.join(' and in ')}; keep one of them`);
  if (source === undefined) return { ...given, root, namesFiles };

  const [settingsFile] = files;
  const raw = settingsFile
    ? (literalSettings(settingsFile) ?? (await evaluate(settingsFile, root, given.cache)))
    : inManifest;
  if (!isPlainObject(raw)) {
    const advice = settingsFile
      ? 'write `export default defineConfig({ … })`'
      : 'write "decotest": { "timeout": 5000 }';
    throw new UsageError(`${source} must give an object of settings, but gives ${showBriefly(raw)}; ${advice}`);
  }
  const settings = checkRunOptions(raw, (key) => `the setting \`${key}\` (${source})`, true);
  const loudness = given.quiet || given.verbose ? { quiet: undefined, verbose: undefined } : {};
  const coverage =
    typeof settings.coverage === 'object' && typeof given.coverage === 'boolean'
      ? { coverage: { ...settings.coverage, enabled: given.coverage } }
      : {};
  return { ...settings, ...loudness, ...given, ...coverage, root, settingsFile, namesFiles };
}

function settingsInManifest(root: string): unknown {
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

/** In a worker, so that the host never runs code that could end or block it. */
async function evaluate(path: string, root: string, cache: boolean | undefined): Promise<unknown> {
  const workers = new Workers({ loader: loaderSettings(root, cache), timeout: DEFAULT_TIMEOUT_MS });
  const worker = workers.start(0);
  try {
    return await new Promise((resolve, reject) => {
      const refuse = (error: Parameters<typeof renderError>[0]): void =>
        reject(
          new UsageError(`${relativePath(path, root)} did not load: ${renderError(error).replace(/^[^:]*: /, '')}`),
        );
      worker.listener = {
        onMessage: (message) => {
          if (message.type === 'settings') resolve(message.settings);
          if (message.type === 'unfit') refuse(message.error);
        },
        onExit: (death) => death && refuse(errorOfDeath(death)),
      };
      worker.send({
        type: 'start',
        options: {
          timeout: DEFAULT_TIMEOUT_MS,
          seed: 0,
          filters: [],
          imports: [],
          temporaryRoot: workers.temporaryRoot,
        },
      });
      worker.send({ type: 'readSettings', path });
    });
  } finally {
    workers.close();
  }
}
