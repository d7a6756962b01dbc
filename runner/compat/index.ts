// The entry point of dist/compat.cjs. The host and the workers load it by name, so nothing imports this folder.

import { relativePath } from '../../src/source/location.js';
import { type CompatName, DEFAULT_TIMEOUT_MS } from '../config/defaults.js';
import { toolCacheOf } from '../config/loader-options.js';
import { UsageError } from '../config/usage-error.js';
import type { CompatHost } from '../host/config/resolve-options.js';
import { filesAmong } from '../modules/inputs/inputs.js';
import { askTool, ToolError } from '../modules/inputs/tool.js';
import type { ModuleRunner } from '../modules/loader/module-runner.js';
import type { JestTransformOptions } from '../modules/plugins/jest-transform.js';
import type { ModuleRequest } from '../modules/plugins/module-store.js';
import type { ViteSource } from '../modules/plugins/vite-store.js';
import type { CompatTool } from '../tool/observer.js';
import type { CompatVite } from '../tool/vite-server.js';
import type { CompatWorker } from '../worker/collection/compat.js';
import type { GlobalSetups } from './config/global-setup.js';
import type { JestRequest } from './config/jest.js';
import type { CompatConfig, CompatData } from './config/project.js';

interface Reading {
  readonly runner: CompatName;
  readonly root: string;
  readonly config: string | undefined;
}

export const expand: CompatHost['expand'] = async (own, configFile) => {
  const [{ ProjectSuite }, { runHelper }, { loaderOptions }] = await Promise.all([
    import('./config/suite.js'),
    import('../host/pool/helper-worker.js'),
    import('../modules/loader/options.js'),
  ]);
  const { root, cache } = own;
  const runner = own.compat as CompatName;
  const argument: Reading = { runner, root: own.cwd, config: configFile };
  const failure = `${configFile ? relativePath(configFile, root) : `the config for --compat ${runner}${own.name ? ` of the project \`${own.name}\`` : ''}`} did not load`;
  const source: ViteSource = { cwd: own.cwd, env: own.env, config: configFile };
  const config: CompatConfig =
    runner !== 'mocha'
      ? await askTool<CompatConfig>(
          {
            name: runner,
            argument: runner === 'jest' ? { ...source, usesCache: cache !== false } : source,
            cwd: own.cwd,
            env: own.env,
          },
          toolCacheOf(own),
        ).then(
          ({ value, inputs }) => ({
            ...value,
            vitest: source,
            sources: filesAmong(inputs).filter((path) => !value.projects.some(({ files }) => files.includes(path))),
          }),
          (thrown) => {
            throw thrown instanceof ToolError ? new UsageError(`${failure}: ${thrown.message}`) : thrown;
          },
        )
      : ((await runHelper(
          { loader: { ...loaderOptions(root, cache), root: own.cwd }, env: own.env, timeout: DEFAULT_TIMEOUT_MS * 6 },
          { name: 'read', argument },
          failure,
        )) as CompatConfig);
  const suite = new ProjectSuite(runner, config, own);
  return {
    projects: [...suite.projects.keys()],
    projectsOf: (path) => suite.projectsOf(path),
    testFilesIn: (folder) => suite.testFilesIn(folder),
    defaults: config.settings,
  };
};

async function read(modules: ModuleRunner, { root, config }: Reading): Promise<CompatConfig> {
  const reader = (await import('./config/mocha.js')).readMocha;
  return { ...(await reader(modules, root, config)), sources: modules.registry.loadedFiles };
}

export const runHelper: CompatWorker['runHelper'] = async (modules, name, argument) => {
  if (modules.loader.options.format === 'module')
    modules.loader.plugins.add({ name: 'vite', bundlerInterop: true, importMeta: { env: process.env } });
  if (name === 'read') return read(modules, argument as Reading);
  const { setUpGlobally, tearDownGlobally } = await import('./config/global-setup.js');
  return name === 'setUp' ? setUpGlobally(modules, argument as GlobalSetups) : tearDownGlobally();
};

export const createRunner: CompatWorker['createRunner'] = async (worker) => {
  const { runner } = worker.options.compat as CompatData;
  if (runner === 'vitest') return new (await import('./vitest/runner.js')).VitestRunner(worker);
  if (runner === 'jest') return new (await import('./jest/runner.js')).JestRunner(worker);
  return new (await import('./mocha/runner.js')).MochaRunner(worker);
};

export const runTool: CompatTool['runTool'] = async (name, argument, observer) => {
  if (name === 'jest') return (await import('./config/jest.js')).readJest(argument as JestRequest, observer);
  if (name === 'jest modules')
    return (await import('./config/jest-transforms.js')).transformWithJest(
      argument as JestTransformOptions & ModuleRequest,
      observer,
    );
  return (await import('./config/vitest.js')).readVitest(argument as ViteSource, observer);
};

export const openVitestServer: CompatVite['openVitestServer'] = async (source, observer) =>
  (await import('./config/open-vitest.js')).openVitestServer(source, observer);
