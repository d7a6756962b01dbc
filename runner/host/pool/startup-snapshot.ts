// A Node that is built as a shared library, as conda-forge's is, has no start-up snapshot and compiles its own modules
// at every start, which doubles the time. Workers get a snapshot that holds Node alone: no code of decotest's or the user's.

import { spawn } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stampOf, statOf } from '../../../src/platform/files.js';
import { ownFolder } from '../../../src/platform/installation.js';
import { replaceFile } from '../../../src/platform/system.js';
import { readStored, store } from '../../modules/inputs/stored.js';
import { cacheFolderOf, ownCodePath, SNAPSHOT_FLAG } from '../../modules/loader/cache-folder.js';

/** The major versions on which the tests show that a process from a snapshot is like any other. */
const MAJORS = [22, 24, 26];
const SCRIPT = join(ownFolder, 'snapshot.cjs');
const BUILD_LIMIT_MS = 20_000;

export function lacksSnapshot(): boolean {
  return (
    MAJORS.includes(Number.parseInt(process.versions.node, 10)) &&
    Reflect.get(process.config.variables, 'node_use_node_snapshot') === false
  );
}

export class StartupSnapshot {
  /** Settles when the build, if this has started one, has ended. */
  building: Promise<void> | undefined;
  private readonly path: string;

  constructor(cacheFolder: string) {
    // The packages of a workspace, which may each have a cache, share the snapshot as they share decotest.
    this.path = ownCodePath(process.env.DECOTEST_CACHE_DIR ? cacheFolder : cacheFolderOf(ownFolder), 'node');
  }

  /** Returns Node's flags for starting from the snapshot, or none if there is no good one. */
  flags(): string[] {
    return this.wasBuilt() ? [SNAPSHOT_FLAG + this.path] : [];
  }

  /** Starts to build the snapshot, unless this Node has tried already. */
  build(): void {
    if (this.wasBuilt() === undefined) this.building ??= this.runBuilder();
  }

  /** Node does not check what it loads, so a snapshot that has been changed, or comes from another machine, is not used. */
  private get key(): string {
    return [process.execPath, ...[process.execPath, SCRIPT, this.path].map(statOf).map(stampOf)].join();
  }

  private wasBuilt(): boolean | undefined {
    return readStored<boolean>(`${this.path}.stamp`, this.key);
  }

  private async runBuilder(): Promise<void> {
    const draft = `${this.path}.${process.pid}.tmp`;
    try {
      mkdirSync(dirname(draft), { recursive: true });
      // Node would keep in the snapshot what it has read from its variables.
      const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_')));
      const args = [SNAPSHOT_FLAG + draft, '--build-snapshot', SCRIPT];
      const child = spawn(process.execPath, args, { env, stdio: 'ignore', timeout: BUILD_LIMIT_MS });
      const discard = (): void => {
        child.kill('SIGKILL');
        rmSync(draft, { force: true });
      };
      process.on('exit', discard);
      const code = await new Promise((resolve) => child.on('exit', resolve).on('error', () => resolve(null)));
      process.off('exit', discard);
      if (code === 0) replaceFile(draft, this.path);
      else discard();
      // A builder that a signal has ended, as Ctrl-C does, says nothing about the next.
      if (code !== null) store(`${this.path}.stamp`, this.key, code === 0);
    } catch {
      // The snapshot only saves time.
    }
  }
}
