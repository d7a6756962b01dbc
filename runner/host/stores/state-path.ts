import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { stateFolder } from '../../modules/loader/cache-folder.js';

/** The name includes a hash of the root, because the packages of a workspace may share one state folder. */
export function statePath(root: string, name: string): string {
  return join(stateFolder(root), `${name}-${createHash('sha1').update(root).digest('hex').slice(0, 8)}.json`);
}
