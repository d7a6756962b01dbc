import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isFile } from '../../src/platform/files.js';
import { safeGet } from '../../src/values/kinds.js';
import { readManifest } from '../modules/resolver/format.js';
import { COMPAT_NAMES, type CompatName } from './defaults.js';

const CONFIG_NAMES: Record<CompatName, RegExp> = {
  vitest: /^(vite\.config|vitest\.(config|workspace|projects))\.\w+$/,
  jest: /^jest\.config\.\w+$/,
  mocha: /^\.mocharc\.\w+$/,
};

function manifestIn(folder: string): Record<string, unknown> {
  const path = join(folder, 'package.json');
  return isFile(path) ? readManifest(path) : {};
}

/** The files of a folder that a runner reads its config from, which may include package.json. */
export function runnerConfigsIn(folder: string, runner: CompatName): string[] {
  return [
    ...readdirSync(folder).filter((name) => CONFIG_NAMES[runner].test(name)),
    ...(manifestIn(folder)[runner] ? ['package.json'] : []),
  ].map((name) => join(folder, name));
}

export function isInTestScript(folder: string, runner: CompatName): boolean {
  return new RegExp(`\\b${runner}\\b`).test(String(safeGet(manifestIn(folder).scripts, 'test')));
}

/** Detects a project's test runner from its `test` script, then its config files, then its dependencies. */
export function runnerOfProject(root: string): CompatName | undefined {
  const manifest = manifestIn(root);
  const names = readdirSync(root);
  const signs: ((runner: CompatName) => unknown)[] = [
    (runner) => isInTestScript(root, runner),
    (runner) =>
      manifest[runner] ||
      names.some((name) => name.startsWith(`${runner}.config.`) || name.startsWith(`.${runner}rc.`)),
    (runner) => safeGet(manifest.devDependencies, runner) ?? safeGet(manifest.dependencies, runner),
  ];
  return signs.map((sign) => COMPAT_NAMES.find(sign)).find(Boolean);
}
