import { basename, dirname, join } from 'node:path';
import { foldersUpFrom, isWithin, realPathOf } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';

export const OF_THE_SYSTEM = /^\/(proc|sys|dev(?!\/shm\/))(\/|$)/;
/** Stands for the random characters at the end of a temporary folder's name. */
export const RANDOM_ENDING = '??????';

/** The paths that are no inputs: what the tests have made, and what belongs to decotest or to the system. */
export class Scratch {
  private readonly folders = new Set<string>();
  private readonly files = new Set<string>();

  constructor(private readonly ownFolders: readonly string[]) {}

  add(path: string, isFolder: boolean): void {
    (isFolder ? this.folders : this.files).add(path).add(join(realPathOf(dirname(path)), basename(path)));
  }

  /** A test may have overwritten a file and then restored it, so for the next test file it is an input again. */
  forgetFiles(): void {
    this.files.clear();
  }

  has(path: string): boolean {
    const { folders, files, ownFolders } = this;
    if (isOwnFile(path) || OF_THE_SYSTEM.test(path) || files.has(path)) return true;
    if (ownFolders.some((folder) => path.startsWith(folder) && isWithin(path, folder))) return true;
    const isMade = (one: string): boolean =>
      folders.has(one) || folders.has(one.slice(0, -RANDOM_ENDING.length) + RANDOM_ENDING);
    return folders.size > 0 && [...foldersUpFrom(path)].some(isMade);
  }
}
