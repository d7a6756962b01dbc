import { dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { perProcess } from './per-process.js';

/** The folder that holds the built files of this copy of decotest. */
export const ownFolder: string = dirname(fileURLToPath(import.meta.url));

const ownFolders = perProcess<string[]>('ownFolders', () => []);
ownFolders.push(ownFolder);

/** Whether the file belongs to any loaded copy of decotest. */
export function isOwnFile(file: string): boolean {
  return ownFolders.some((folder) => file.startsWith(folder + sep));
}
