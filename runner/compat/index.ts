// The entry of dist/compat.cjs. The host and the workers load that by its name, so nothing imports this folder.

import { resolve } from 'node:path';
import { relativePath } from '../../src/source/location.js';
import { DEFAULT_TIMEOUT_MS } from '../config/defaults.js';
import type { CompatName } from '../config/foreign.js';
import { listOf } from '../config/options.js';
import type { CompatHost } from '../host/read-settings.js';
import type { ModuleRunner } from '../modules/loader/module-runner.js';
import type { CompatWorker } from '../worker/collection/foreign.js';
import type { GlobalSetups } from './config/global-setup.js';
import type { ForeignSettings, Terms } from './config/project.js';

/** Node has these already, or could not load what they lead to. */
const USUAL_CONDITION = /^(node(-addons)?|require|import|default|module|browser|development\|production|)$/;

interface Reading {
  readonly runner: CompatName;
  readonly root: string;
  readonly config: string | undefined;
}

export const withForeignSettings: CompatHost['withForeignSettings'] = async (own, config) => {
  const [{ Suite, dialectOf }, { runErrand }, { loaderSettings }] = await Promise.all([
    import('./config/foreign-suite.js'),
    import('../host/pool/errand-worker.js'),
    import('../modules/loader/settings.js'),
  ]);
  const { root, cache } = own;
  const runner = own.compat as CompatName;
  const argument: Reading = { runner, root, config: config && resolve(root, config) };
  const dialect = runner === 'vitest' ? dialectOf(runner, 'module') : undefined;
  const foreign = (await runErrand(
    { loader: { ...loaderSettings(root, cache), dialect }, timeout: DEFAULT_TIMEOUT_MS * 6 },
    { name: 'read', argument },
    `${argument.config ? relativePath(argument.config, root) : `the settings for --compat ${runner}`} did not load`,
  )) as ForeignSettings;
  const isolate: 'modules' | undefined = runner === 'mocha' ? undefined : 'modules';
  const conditions = new Set(
    foreign.projects.flatMap(({ conditions = [] }) => conditions.filter((name) => !USUAL_CONDITION.test(name))),
  );
  const nodeOptions = [
    ...listOf(foreign.settings.nodeOptions),
    ...Array.from(conditions, (name) => `--conditions=${name}`),
    ...listOf(own.nodeOptions),
  ];
  return { isolate, ...foreign.settings, ...own, nodeOptions, foreign: new Suite(runner, foreign, own) };
};

async function read(modules: ModuleRunner, { runner, root, config }: Reading): Promise<ForeignSettings> {
  const reader =
    runner === 'vitest'
      ? (await import('./config/vitest.js')).readVitest
      : runner === 'jest'
        ? (await import('./config/jest.js')).readJest
        : (await import('./config/mocha.js')).readMocha;
  return { ...(await reader(modules, root, config)), sources: modules.registry.loadedFiles };
}

export const runErrand: CompatWorker['runErrand'] = async (modules, name, argument) => {
  if (modules.loader.settings.dialect?.format === 'module')
    modules.bundler = { meta: { env: process.env }, asset: (_file, _query, usual) => usual };
  if (name === 'read') return read(modules, argument as Reading);
  const { setUpGlobally, tearDownGlobally } = await import('./config/global-setup.js');
  return name === 'setUp' ? setUpGlobally(modules, argument as GlobalSetups) : tearDownGlobally();
};

export const foreignRunner: CompatWorker['foreignRunner'] = async (workplace, firstFile) => {
  const { runner } = workplace.options.compat as Terms;
  if (runner === 'vitest') return new (await import('./vitest/runner.js')).VitestRunner(workplace, firstFile);
  if (runner === 'jest') return new (await import('./jest/runner.js')).JestRunner(workplace, firstFile);
  return new (await import('./mocha/runner.js')).MochaRunner(workplace, firstFile);
};
