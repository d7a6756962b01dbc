import { type Dirent, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { realPathOf, statOf } from './files.js';

export interface WalkEntry {
  readonly name: string;
  readonly path: string;
  /** A link counts as what it leads to, and as `missing` if that is nothing. */
  readonly kind: 'file' | 'folder' | 'missing';
  readonly isLink: boolean;
}

export interface WalkFilter {
  /** Whether to enter a folder, or to list anything else. */
  accepts(entry: WalkEntry): boolean;
  /** Returns the filter for the entries of a folder, if it differs from this one. */
  within?(folder: string, names: readonly string[], how: 'start' | 'link' | 'folder'): WalkFilter;
  /** Without this, a folder that cannot be read throws. */
  onUnreadable?(folder: string, thrown: unknown): void;
}

export type Walked = WalkEntry & { readonly realPath: string };

/** Lists what is below a folder. Links are followed, unless they lead back to a folder that the walk is in. */
export function walk(start: string, first: WalkFilter): Walked[] {
  const found: Walked[] = [];
  const visit = (folder: string, reals: string[], outer: WalkFilter, how: 'start' | 'link' | 'folder'): void => {
    let entries: Dirent[] = [];
    try {
      entries = readdirSync(folder, { withFileTypes: true });
    } catch (thrown) {
      if (!outer.onUnreadable) throw thrown;
      outer.onUnreadable(folder, thrown);
    }
    const filter =
      outer.within?.(
        folder,
        entries.map(({ name }) => name),
        how,
      ) ?? outer;
    for (const dirent of entries) {
      const [path, isLink] = [join(folder, dirent.name), dirent.isSymbolicLink()];
      const target = isLink ? statOf(path) : dirent;
      const kind = !target ? 'missing' : target.isDirectory() ? 'folder' : target.isFile() && 'file';
      if (!kind || !filter.accepts({ name: dirent.name, path, kind, isLink })) continue;
      const realPath = isLink ? realPathOf(path) : join(reals.at(-1) as string, dirent.name);
      if (kind !== 'folder') found.push({ name: dirent.name, path, kind, isLink, realPath });
      else if (!reals.includes(realPath)) visit(path, [...reals, realPath], filter, isLink ? 'link' : 'folder');
    }
  };
  if (statOf(start)?.isDirectory()) visit(start, [realpathSync.native(start)], first, 'start');
  return found;
}
