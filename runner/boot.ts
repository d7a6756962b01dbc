// Loads decotest's own bundle. With V8's code cache, that takes a third off the start of the host and of each worker.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { writeAtomically } from '../src/platform/files.js';
import { withRealDescriptors, withRealFiles } from '../src/platform/real-built-ins.js';
import { hasRunHere, startEarlyWorkers } from './host/pool/early-workers.js';
import { cacheFolderOf, LOADER_VARIABLE, ownCodePath, SNAPSHOT_FLAG } from './modules/loader/cache-folder.js';

/** The bundle's digest, filled in by the build. V8 itself checks only the length of the source. */
declare const BUILD_ID: string;

const DIGEST_LENGTH = 20;

type Callable = ((...args: unknown[]) => unknown) & { native?: Callable };
type Parts = Record<string, () => unknown>;

let parts: Parts | undefined;

function folderFor(part: string): string | undefined {
  // A cache that starts empty, as in CI, may never be used again, so the main process's code waits for the second run.
  if (part === 'cli')
    return hasRunHere() && !process.argv.includes('--no-cache') ? cacheFolderOf(process.cwd()) : undefined;
  const { cacheFolder, isDebugged } = JSON.parse((part === 'register' && process.env[LOADER_VARIABLE]) || '{}');
  return isDebugged ? undefined : cacheFolder;
}

/** V8 may crash on damaged cached code, and that code embeds its original path, so the digest covers both. */
function digestOf(data: Uint8Array): Buffer {
  return process
    .getBuiltinModule('node:crypto')
    .createHash('sha1')
    .update(BUILD_ID + __dirname)
    .update(data)
    .digest();
}

function readCode(path: string): Buffer | undefined {
  try {
    const entry = readFileSync(path);
    const data = entry.subarray(DIGEST_LENGTH);
    return digestOf(data).equals(entry.subarray(0, DIGEST_LENGTH)) ? data : undefined;
  } catch {
    return undefined;
  }
}

/** For each module, its functions that call others through the module's exports, where a test's mock would be. */
const INDIRECT: Record<string, RegExp> = {
  'node:fs': /Sync$/,
  'node:path': /^(join|relative|resolve)$/,
  'node:url': /^pathToFileURL$/,
};

function guarded(real: Callable, guard: typeof withRealFiles): Callable {
  const { native } = real;
  return Object.assign(
    (...args: unknown[]) => guard(() => real(...args)),
    // Yarn's patched `realpathSync` is its own `native`.
    native && { native: (...args: unknown[]) => guard(() => native(...args)) },
  );
}

/** Returns the bundle's `require`. It returns copies of the modules that tests mock, which keep working under the mocks. */
function unmockable(runsTests: boolean): (id: string) => unknown {
  const copies = new Map<string, object>();
  for (const [id, indirect] of Object.entries(INDIRECT)) {
    const descriptors = Object.getOwnPropertyDescriptors(require(id));
    for (const [name, descriptor] of runsTests ? Object.entries(descriptors) : []) {
      const guard = /^(read|write|fstat)Sync$/.test(name) ? withRealDescriptors : withRealFiles;
      if (descriptor.value && indirect.test(name)) descriptor.value = guarded(descriptor.value, guard);
    }
    copies.set(id, Object.defineProperties({}, descriptors));
  }
  return (id) => copies.get(id) ?? require(id);
}

/** The cache's folder, and the entry that this process started with. Undefined if it has no cache. */
let cache: { folder: string; part: string } | undefined;
/** For each script that the cache lacks, a function that stores what V8 has compiled of it by then. */
const unsaved: (() => void)[] = [];

/** Runs one of the build's scripts, and returns its exports. */
function load(name: string, ownRequire: (id: string) => unknown): unknown {
  const path = cache && ownCodePath(cache.folder, `${name}-${cache.part}`);
  const filename = join(__dirname, `${name}.cjs`);
  const cachedData = path ? readCode(path) : undefined;
  const script = new Script(readFileSync(filename).toString('latin1'), { filename, cachedData });
  if (path && (!cachedData || script.cachedDataRejected))
    unsaved.push(() => {
      try {
        const data = script.createCachedData();
        withRealFiles(() => writeAtomically(path, Buffer.concat([digestOf(data), data])));
      } catch {
        // The cache is optional, so a failed write is ignored.
      }
    });
  const module = { exports: {} };
  // Cached code cannot use `import()` itself.
  script.runInThisContext()(
    module,
    module.exports,
    ownRequire,
    filename,
    (specifier: string) => import(specifier),
    unsaved,
  );
  return module.exports;
}

/** Makes a process that started from the workers' snapshot (runner/worker/snapshot.ts) look like any other. */
function hideSnapshot(): void {
  // A test may pass its flags on, along with others that the snapshot was not built for.
  if (process.execArgv[0]?.startsWith(SNAPSHOT_FLAG)) process.execArgv.shift();
  const key = Symbol.for('decotest.Console');
  if (key in process) Object.assign(console, { Console: Reflect.get(process, key) });
  Reflect.deleteProperty(process, key);
}

/** Starts one entry of the bundle and returns its exports. The first call picks the code cache for this process. */
export function start(part: string): unknown {
  if (!parts) {
    if (part === 'cli') startEarlyWorkers();
    else if (part === 'register') hideSnapshot();
    const folder = folderFor(part);
    if (folder) cache = { folder, part };
    parts = load('bundle', unmockable(part !== 'cli' && part !== 'tool')) as Parts;
  }
  return parts[part]?.();
}

/** Returns the exports of runner/compat, which is a script of its own. */
export function startCompat(): unknown {
  return load('compat', require);
}
