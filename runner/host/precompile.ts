import { accessSync, constants, mkdirSync, readdirSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { isFile } from '../../src/platform/files.js';
import type { Loader } from '../modules/loader/loader.js';
import { isHandled } from '../modules/resolver/format.js';

/** Enough to keep the compiler's threads busy, and few enough that the first files are ready early. */
const MAX_CONCURRENT = 12;

/**
 * Compiles, in one batch, the test files that the cache has never seen and what they import. One compiler with many
 * threads is far quicker than one in each worker. This only saves time: a worker compiles whatever it finds missing.
 */
export class Precompiler {
  /** The test files that the cache does not have yet. */
  readonly missing = new Set<string>();
  private readonly pending = new Map<string, Promise<unknown>>();
  private readonly visits = new Map<string, Promise<string[]>>();
  private cached = new Set<string>();
  private stopped = false;

  constructor(
    readonly loader: Loader,
    private readonly root: string,
  ) {}

  start(files: readonly string[], changed: readonly string[] = []): void {
    const folder = this.loader.compiler.cache?.folder;
    if (folder === undefined) return;
    try {
      mkdirSync(folder, { recursive: true });
      accessSync(folder, constants.W_OK);
      this.cached = new Set(readdirSync(folder));
    } catch {
      return;
    }
    const turns: Promise<unknown>[] = [];
    const scripts = changed.filter((path) => isHandled(path) && isFile(path));
    const edits = scripts.length > 0 ? Promise.all(scripts.map((path) => this.compileGraph(path))) : undefined;
    for (const file of files) {
      const path = resolve(this.root, file);
      if (this.isMissing(path)) this.missing.add(file);
      else if (!edits) continue;
      const ready = (turns.at(-MAX_CONCURRENT) ?? edits ?? Promise.resolve())
        .then(() => (this.missing.has(file) ? this.compileGraph(path) : undefined))
        .then(() => {
          this.missing.delete(file);
          this.pending.delete(file);
        });
      turns.push(ready);
      this.pending.set(file, ready);
    }
  }

  stop(): void {
    this.stopped = true;
  }

  readonly whenReady = (file: string): Promise<unknown> | undefined => this.pending.get(file);

  private isMissing(path: string): boolean {
    try {
      return isHandled(path) && !this.cached.has(this.loader.compiler.entryName(path));
    } catch {
      return false;
    }
  }

  private async compileGraph(entry: string): Promise<void> {
    const seen = new Set<string>();
    const follow = async (path: string): Promise<void> => {
      if (seen.has(path) || this.stopped) return;
      seen.add(path);
      if (!this.visits.has(path)) this.visits.set(path, this.compile(path));
      await Promise.all((await (this.visits.get(path) as Promise<string[]>)).map(follow));
    };
    await follow(entry);
  }

  /** Compiles a file, and returns those of its imports that are not in the cache. */
  private async compile(path: string): Promise<string[]> {
    const { compiler, resolver } = this.loader;
    try {
      const file = realpathSync.native(path);
      const compiled = await compiler.precompile(file);
      const imported = (compiled?.info.imports ?? []).map(({ specifier }) => resolver.find(specifier, file));
      return imported.filter((other): other is string => other !== undefined && this.isMissing(other));
    } catch {
      return [];
    }
  }
}
