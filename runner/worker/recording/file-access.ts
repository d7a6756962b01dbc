// Watches the calls of `fs`, and tells what each one depends on.

import { dirname, resolve } from 'node:path';
import { statOf } from '../../../src/platform/files.js';
import { recording, unobserved } from '../../../src/platform/recording.js';
import { walk } from '../../../src/platform/walk.js';
import { toPath } from '../../../src/source/stack.js';
import { safeGet } from '../../../src/values/kinds.js';
import { intercept } from '../../modules/inputs/observing.js';
import { RANDOM_ENDING } from './scratch.js';

export interface FileListener {
  /** @param isOwn The caller is decotest. */
  read(kind: string, path: string, isOwn: boolean, detail?: string): void;
  /** The test has made this file or folder, so nothing in it is an input from now on. */
  made(path: string, isFolder: boolean): void;
  /** The test has added to this file, without looking at what it held. */
  appended(path: string): void;
}

type Effect = (on: Access, first: unknown, second: unknown, third: unknown) => void;

/** It is always there, and its path from the root would tie the record to one machine. */
const SYSTEM_TEMPORARY = process.getBuiltinModule('node:os').tmpdir();

function pathOf(given: unknown): string | undefined {
  if (typeof given === 'string' || given instanceof Uint8Array) return resolve(String(given));
  return safeGet(given, 'protocol') === 'file:' ? resolve(toPath(String(given))) : undefined;
}

class Access {
  private readonly lookedAt = new Set<unknown>();

  constructor(
    private readonly listener: FileListener,
    private readonly isOwn: boolean,
  ) {}

  /** decotest looks at each module again for each test file, and only the first look can tell anything. */
  isNew(call: string, path: unknown): boolean {
    return !this.isOwn || call !== 'statSync' || (!this.lookedAt.has(path) && Boolean(this.lookedAt.add(path)));
  }

  read(kind: string, given: unknown, detail?: string): void {
    const path = pathOf(given);
    if (path) this.listener.read(kind, path, this.isOwn, detail);
  }

  made(given: unknown, isFolder = false): void {
    const path = pathOf(given);
    if (path && !this.isOwn) this.listener.made(path, isFolder);
  }

  needsFolderOf(path: string): void {
    if (dirname(path) !== SYSTEM_TEMPORARY) this.read('path', dirname(path));
  }

  /** A call that creates a path can fail because the path is there, or because its folder is not. */
  create(given: unknown): void {
    const path = pathOf(given);
    if (!path) return;
    this.read('path', path);
    this.needsFolderOf(path);
  }

  /** Reads each folder at or below a path, and with `withFiles` each file too. */
  readTree(given: unknown, withFiles: boolean): void {
    const start = pathOf(given);
    if (!start) return;
    const below = statOf(start)?.isDirectory() ? [start] : [];
    const files = walk(start, {
      accepts: ({ kind, path }) => kind !== 'folder' || below.push(path) > 0,
      onUnreadable() {},
    });
    for (const folder of below) this.read('entries', folder);
    if (below.length === 0) this.read(withFiles ? 'file' : 'entries', start);
    if (withFiles) for (const { path } of files) this.read('file', path);
  }

  open(given: unknown, options: unknown, usual: string): void {
    const flag =
      safeGet(options, 'flag') ?? (usual === 'open' && typeof options !== 'function' ? options : undefined) ?? usual;
    const path = pathOf(given);
    if (!path) return;
    if (typeof flag !== 'string' || !/^[wax]/.test(flag)) {
      this.read('file', path);
      // `fstat` tells an open file's permissions.
      this.read('size', path);
      return;
    }
    if (flag.includes('x')) this.create(path);
    else this.needsFolderOf(path);
    if (flag.includes('w')) this.made(path);
    else if (flag.includes('+')) this.read('file', path);
    else if (!this.isOwn) this.listener.appended(path);
  }
}

const reading =
  (kind: string): Effect =>
  (on, path) =>
    on.read(kind, path);

/** By the function's name, without `Sync`. */
const EFFECTS: Readonly<Record<string, Effect>> = {
  'readFile openAsBlob createReadStream truncate': reading('file'),
  'stat lstat': reading('size'),
  'exists realpath readlink unlink rmdir chmod chown lchown utimes lutimes statfs watch': reading('path'),
  access: (on, path, mode) => on.read(typeof mode === 'number' && mode > 0 ? 'size' : 'path', path),
  'readdir opendir': (on, path, options) =>
    safeGet(options, 'recursive') ? on.readTree(path, false) : on.read('entries', path),
  glob(on, patterns, options) {
    for (const pattern of [patterns].flat()) on.read('glob', safeGet(options, 'cwd') ?? '.', String(pattern));
  },
  open: (on, path, flags) => on.open(path, flags, 'open'),
  writeFile: (on, path, _data, options) => on.open(path, options, 'w'),
  appendFile: (on, path, _data, options) => on.open(path, options, 'a'),
  'copyFile cp rename link'(on, from, to) {
    on.readTree(from, true);
    on.create(to);
  },
  symlink: (on, _target, path) => on.create(path),
  rm: (on, path, options) => void (safeGet(options, 'force') || on.read('path', path)),
  mkdir(on, given, options) {
    const path = pathOf(given);
    const isNew = path !== undefined && !statOf(path);
    if (!safeGet(options, 'recursive')) on.create(path);
    else if (isNew) on.read('path', path);
    if (isNew) on.made(path, true);
  },
  mkdtemp(on, prefix) {
    const path = String(prefix) + RANDOM_ENDING;
    on.needsFolderOf(path);
    on.made(path, true);
  },
};

function watch(holder: object, key: string, effect: Effect, access: Access): void {
  const end = (): void => {
    recording.isPaused = false;
  };
  intercept(holder, key, (first, second, third) => {
    if (recording.isPaused) return;
    if (access.isNew(key, first)) unobserved(() => effect(access, first, second, third));
    // Node's functions call each other, and only the outermost call says what the test meant.
    recording.isPaused = true;
    return end;
  });
  const wrapped: unknown = Reflect.get(holder, key);
  if (key.startsWith('realpath') && wrapped) watch(wrapped as object, 'native', effect, access);
}

/** @param ownFs decotest's own copy of `fs`, which a test's mocks do not reach. */
export function watchFileAccess(listener: FileListener, ownFs: object): void {
  const fs = process.getBuiltinModule('node:fs');
  const [users, own] = [new Access(listener, false), new Access(listener, true)];
  for (const [names, effect] of Object.entries(EFFECTS))
    for (const name of names.split(' ')) {
      for (const key of [name, `${name}Sync`]) watch(fs, key, effect, users);
      watch(fs.promises, name, effect, users);
      watch(ownFs, `${name}Sync`, effect, own);
    }
  watch(process, 'loadEnvFile', (on, path) => on.read('file', path ?? '.env'), users);
  watch(process, 'chdir', reading('path'), users);
}
