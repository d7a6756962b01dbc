import { dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { perProcess } from './per-process.js';

/** The folder of this copy's built files. */
export const ownFolder: string = dirname(fileURLToPath(import.meta.url));

const ownFolders = perProcess<string[]>('ownFolders', () => []);
ownFolders.push(ownFolder);

/** Whether it is a file of any copy of decotest. */
export function isOwnFile(file: string): boolean {
  return ownFolders.some((folder) => file.startsWith(folder + sep));
}
