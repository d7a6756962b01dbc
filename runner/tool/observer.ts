// Records what a tool reads, so that its answer can be kept for exactly as long as that stays the same.

import { AsyncLocalStorage } from 'node:async_hooks';

import { syncBuiltinESMExports } from 'node:module';
import { join, resolve, sep } from 'node:path';
import { foldersUpFrom, isFile, isWithin, readIfPresent, statOf } from '../../src/platform/files.js';
import { isOwnFile, ownFolder } from '../../src/platform/installation.js';
import { walk } from '../../src/platform/walk.js';
import { isDependency, packageFolderOf } from '../../src/source/location.js';
import { toPath } from '../../src/source/stack.js';
import { safeGet } from '../../src/values/kinds.js';
import { filesAmong, type Inputs, stateOf } from '../modules/inputs/inputs.js';
import { INSTALL_RECORDS, intercept, loadedScripts, watchProcesses } from '../modules/inputs/observing.js';

const KINDS: Readonly<Record<string, string>> = {
  file: 'readFile createReadStream open',
  list: 'readdir opendir',
  stat: 'stat lstat access exists',
  write: 'writeFile appendFile',
};
const VARIABLE_NAME = /\b[A-Z][A-Z\d_]+\b/g;
/** The files that may take a variable from a copy of the environment, where reading it cannot be seen. */
const MAY_NAME_VARIABLES = /(\.[cm]?[jt]s|[\\/]\.env[^\\/]*)$/;

/** These packages start processes only to compile what they are handed, or to ask about the machine. */
const TRUSTED_CALLER = /[\\/]node_modules[\\/](vite|vitest|tinypool|esbuild|rollup|rolldown|detect-libc)[\\/]/;

interface Subject {
  readonly file: string;
  readonly inputs: Inputs;
}

export class Observer {
  /** While set, a folder's listing counts only the files whose names match this. */
  listingPattern: string | undefined;
  /** A tool's own cache. What it reads there has no say in the answer. */
  cacheFolder: string | undefined;
  private readonly inputs: Inputs = {};
  private readonly written = new Set<string>();
  private readonly env = { ...process.env };
  private readonly subjects = new AsyncLocalStorage<Subject | 'ignored'>();
  private isBusy = false;

  constructor() {
    const fs = process.getBuiltinModule('node:fs');
    for (const [kind, names] of Object.entries(KINDS))
      for (const name of names.split(' ')) {
        for (const key of [name, `${name}Sync`]) this.watch(fs, key, kind);
        this.watch(fs.promises, name, kind);
      }
    this.watchOtherProcesses();
    syncBuiltinESMExports();
    this.watchVariables();
  }

  /** Runs the work on one file. Its own content, and the paths that the work probes, go to `inputs` alone. */
  about<T>(file: string, inputs: Inputs, action: () => T): T {
    return this.subjects.run({ file, inputs }, action);
  }

  /** Nothing that this work reads has a say in the answer. */
  ignoring<T>(action: () => T): T {
    return this.subjects.run('ignored', action);
  }

  /** Also for what a tool reads in native code, where it cannot be seen. */
  note(kind: string, subject: string, isOwn = false): void {
    const own = this.subjects.getStore();
    if (own === 'ignored') return;
    const inputs = own && (isOwn || kind === 'stat' || subject === own.file) ? own.inputs : this.inputs;
    const key = `${kind}:${subject}`;
    if (key in inputs || this.isBusy) return;
    this.isBusy = true;
    inputs[key] = stateOf(key, this.env);
    this.isBusy = false;
  }

  /** For a file that the tool has read already. One that has changed since the tool started may have been read too early. */
  noteLoaded(file: string): void {
    this.note('file', file);
    const changedAt = this.ignoring(() => statOf(file))?.ctimeMs ?? 0;
    if (changedAt > performance.timeOrigin && changedAt <= Date.now() && !this.written.has(file)) this.noteUnknown();
  }

  /** The answer depends on something that cannot be seen, and so is never kept. */
  noteUnknown(): void {
    this.inputs['file:'] = 'unknown';
  }

  /** The variables that the tool has set. A runner's workers inherit those. */
  get changedVariables(): Record<string, string> {
    return Object.fromEntries(
      Object.entries(process.env).filter(([name, value]) => value !== this.env[name]),
    ) as Record<string, string>;
  }

  finish(answer: unknown): Inputs {
    for (const file of loadedScripts().filter((path) => !isOwnFile(path) && this.ignoring(() => isFile(path)))) {
      const folder = packageFolderOf(file);
      if (!folder) this.noteLoaded(file);
      else {
        this.note('file', join(folder, 'package.json'));
        // A patch changes an installed file and leaves the package's version as it is.
        this.note('stamp', file);
      }
    }
    // Vite takes these from a copy of the environment, and a config may pass any copy on, as in `define`.
    this.note('env', 'VITE_*');
    const json = JSON.stringify(answer);
    for (const name of Object.keys(this.env))
      if (json.includes(`"${name}":`) || json.includes(`"${name}\\":`)) this.note('env', name);
    for (const folder of foldersUpFrom(process.cwd()))
      for (const name of INSTALL_RECORDS) this.note('file', join(folder, name));
    const entries = Object.entries(this.inputs).filter(([key]) => !this.written.has(key.slice(key.indexOf(':') + 1)));
    const inputs = Object.fromEntries(entries);
    this.isBusy = true;
    for (const file of filesAmong(inputs).filter((path) => MAY_NAME_VARIABLES.test(path) && inputs[`file:${path}`]))
      for (const name of readIfPresent(file)?.match(VARIABLE_NAME) ?? [])
        inputs[`env:${name}`] = stateOf(`env:${name}`, this.env);
    return inputs;
  }

  private watch(holder: object, key: string, kind: string): void {
    intercept(holder, key, (given, options) => {
      if (typeof given !== 'string' && !(given instanceof URL)) return;
      const path = resolve(toPath(String(given)));
      if (kind === 'write' || (key.startsWith('open') && /^[wa]/.test(String(options)))) this.written.add(path);
      else if (isDependency(path + sep) || /\.timestamp-\d|^\/(proc|sys|dev)\//.test(path) || isOwnFile(path)) return;
      else if (this.cacheFolder && isWithin(path, this.cacheFolder)) return;
      else if (kind !== 'list') this.note(kind, path);
      else {
        const folders = [path];
        if (safeGet(options, 'recursive'))
          walk(path, { accepts: (entry) => entry.kind === 'folder' && folders.push(entry.path) > 0 });
        for (const folder of folders)
          this.note(kind, this.listingPattern ? `${folder}\0${this.listingPattern}` : folder);
      }
    });
  }

  /** What another process or a server has read cannot be seen. */
  private watchOtherProcesses(): void {
    const started = (): void => {
      const frames = String(new Error().stack).split('\n').slice(1);
      const caller = frames.find((frame) => !/[( ]node:/.test(frame) && !frame.includes(ownFolder));
      if (!TRUSTED_CALLER.test(caller ?? '')) this.noteUnknown();
    };
    watchProcesses(started);
    intercept(process.getBuiltinModule('node:net').Socket.prototype, 'connect', () => this.noteUnknown());
  }

  private watchVariables(): void {
    // Copying the environment, as `spawn` does, reads each name in turn. That makes none of them an input.
    let copying: PropertyKey[] = [];
    process.env = new Proxy(process.env, {
      ownKeys: (env) => {
        copying = Reflect.ownKeys(env).reverse();
        return Reflect.ownKeys(env);
      },
      get: (env, name) => {
        if (copying.at(-1) === name) copying.pop();
        else if (typeof name === 'string' && /^\w+$/.test(name)) this.note('env', name);
        return Reflect.get(env, name);
      },
      has: (env, name) => {
        if (typeof name === 'string') this.note('env', name);
        return name in env;
      },
      set: (env, name, value) => Reflect.set(env, name, value),
    });
  }
}

/** The tools that runner/compat knows how to ask. */
export interface CompatTool {
  runTool(name: string, argument: unknown, observer: Observer): Promise<unknown>;
}
