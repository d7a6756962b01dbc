// Identifies the sources of a sharded run, so that `decotest merge` can reject a report from another build.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { isFile } from '../../../src/platform/files.js';
import { isDependency, relativePath } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import type { Unit } from '../../config/project.js';
import type { ShardInputs } from '../../events/report.js';
import { Dependencies } from './affected.js';
import { commonModules, entriesOf } from './entries.js';

export function digestOfSource(path: string): string {
  const text = isFile(path) ? readSource(path) : '';
  return createHash('sha1').update(text.replaceAll('\r\n', '\n')).digest('hex').slice(0, 12);
}

function gitTreeOf(root: string): string | undefined {
  const { status, stdout } = spawnSync('git', ['rev-parse', 'HEAD^{tree}'], { cwd: root, encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

/** Covers the units of every shard, since a change may concern only the shard whose report is stale. */
export function sourcesOf(
  units: readonly Unit[],
  own: ReadonlySet<string>,
  root: string,
): Omit<ShardInputs, 'filters'> {
  // Following imports through Vite compiles them, which would have each shard compile the whole project.
  const followed = units.filter(
    ({ label, project }) => own.has(label) || !project.modules?.plugins?.some(({ name }) => name === 'vite'),
  );
  const projects = [...new Set(units.map(({ project }) => project))];
  const files = new Set([
    ...units.flatMap(entriesOf),
    ...projects.flatMap(commonModules),
    // Other inputs of a config, such as a .env file, may differ between machines.
    ...projects.flatMap(({ commonFiles }) => commonFiles.filter((path) => /\.([cm]?[jt]s|json)$/.test(path))),
    ...new Dependencies(followed).imported,
  ]);
  const digests = [...files]
    .filter((path) => isFile(path) && !isDependency(path))
    .map((path) => [relativePath(path, root), digestOfSource(path)]);
  return { sources: Object.fromEntries(digests), tree: gitTreeOf(root) };
}
