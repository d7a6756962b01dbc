// Finds out what state the recorded inputs are in now.

import { resolve } from 'node:path';
import { stampOf, statOf } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { contentOfGlob } from '../../modules/inputs/globs.js';
import { contentDigest, splitKey, stateOf } from '../../modules/inputs/inputs.js';
import { mapPath, type Stamps } from './record.js';

/** A file changed more recently than this may change again without its times showing it. */
const SETTLED_MS = 2000;

/** The states of files and folders. All keys and paths start at the root. */
export class States {
  /** Whether `stamps` has gained any. */
  hasNewStamps = false;
  private readonly known = new Map<string, string>();

  /** @param since A file that has changed after this time has no known state. */
  constructor(
    private readonly root: string,
    readonly stamps: Stamps,
    private readonly since = Number.POSITIVE_INFINITY,
  ) {}

  of(key: string): string {
    let state = this.known.get(key);
    if (state === undefined) {
      state = this.find(key);
      this.known.set(key, state);
    }
    return state;
  }

  private find(key: string): string {
    const [kind, subject] = splitKey(key);
    if (kind === 'file') return this.digestOfFile(subject);
    if (kind === 'package') {
      const [folder = '', ...files] = subject.split('\0');
      return contentDigest(files.map((file) => this.of(`file:${folder}/${file}`)).join());
    }
    const absolute = mapPath(key, (path) => resolve(this.root, path));
    if (kind !== 'glob') return stateOf(absolute, {});
    const content = contentOfGlob(splitKey(absolute)[1], (file) => this.of(`file:${relativePath(file, this.root)}`));
    return content === undefined ? 'none' : contentDigest(content);
  }

  private digestOfFile(file: string): string {
    const path = resolve(this.root, file);
    const stats = statOf(path);
    if (!stats) {
      delete this.stamps[file];
      return 'none';
    }
    if (stats.ctimeMs > this.since) return 'unsteady';
    const stamp = stampOf(stats);
    const stored = Object.hasOwn(this.stamps, file) ? this.stamps[file] : undefined;
    if (stored?.[0] === stamp) return stored[1];
    const digest = stateOf(`file:${path}`, {});
    if (Date.now() - stats.ctimeMs > SETTLED_MS) {
      this.stamps[file] = [stamp, digest];
      this.hasNewStamps = true;
    }
    return digest;
  }
}
