import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isFile } from '../../src/platform/files.js';
import { safeGet } from '../../src/values/kinds.js';
import { readManifest } from '../modules/resolver/format.js';
import { COMPAT_NAMES, type CompatName } from './defaults.js';

/** Detects a project's test runner from its `test` script, then its config files, then its dependencies. */
export function runnerOfProject(root: string): CompatName | undefined {
  const path = join(root, 'package.json');
  const manifest = isFile(path) ? readManifest(path) : {};
  const names = readdirSync(root);
  const signs: ((runner: CompatName) => unknown)[] = [
    (runner) => new RegExp(`\\b${runner}\\b`).test(String(safeGet(manifest.scripts, 'test'))),
    (runner) =>
      manifest[runner] ||
      names.some((name) => name.startsWith(`${runner}.config.`) || name.startsWith(`.${runner}rc.`)),
    (runner) => safeGet(manifest.devDependencies, runner) ?? safeGet(manifest.dependencies, runner),
  ];
  return signs.map((sign) => COMPAT_NAMES.find(sign)).find(Boolean);
}
