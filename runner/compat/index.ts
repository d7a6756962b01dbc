// The entry point of dist/compat.cjs. The host and the workers load it by name, so nothing imports this folder.

import { relativePath } from '../../src/source/location.js';
import type { CompatCompare } from '../cli/compare.js';
import type { CompatName } from '../config/defaults.js';
import { toolCacheOf } from '../config/loader-options.js';
import { listOf } from '../config/options.js';
import { UsageError } from '../config/usage-error.js';
import type { CompatHost } from '../host/config/resolve-options.js';
import { filesAmong } from '../modules/inputs/inputs.js';
import { askTool, askToolSync, ToolError } from '../modules/inputs/tool.js';
import type { CompatTool } from '../tool/observer.js';
import type { CompatVite } from '../tool/vite-server.js';
import type { CompatWorker } from '../worker/collection/compat.js';
import type { GlobalSetups } from './config/global-setup.js';
import type { JestRequest } from './config/jest.js';
import type { JestCrawlRequest } from './config/jest-transforms.js';
import type { MochaRequest } from './config/mocha.js';
import type { CompatConfig, CompatData } from './config/project.js';
import type { TestScript } from './config/test-script.js';
import type { VitestRequest } from './config/vitest.js';

/** Adds the doubt for a `test` script that was not fully understood. */
function withUnread(config: CompatConfig, { unread }: Partial<TestScript> = {}): CompatConfig {
  const fix = "move what the tests need from it to the runner's config, or set allow: ['ignored-setting']";
  const ignored = unread ? [{ what: `${unread} in the \`test\` script`, fix, isInScript: true }] : [];
  return { ...config, projects: config.projects.map((one) => ({ ...one, ignored: [...one.ignored, ...ignored] })) };
}

export const expand: CompatHost['expand'] = async (given, configFile, hasPaths) => {
  const [{ ProjectSuite }, { testScriptOf }] = await Promise.all([
    import('./config/suite.js'),
    import('./config/test-script.js'),
  ]);
  const { root, cache, cwd } = given;
  const runner = given.compat as CompatName;
  // With `--config`, the user is running another suite than the one in the `test` script.
  const script = configFile ? undefined : testScriptOf(cwd, runner);
  const own = { ...given, env: { ...script?.env, ...given.env } };
  const failure = `${configFile ? relativePath(configFile, root) : `the config for --compat ${runner}${own.name ? ` of the project \`${own.name}\`` : ''}`} did not load`;
  const hasSelection = hasPaths || listOf(own.files).length + listOf(own.project).length > 0;
  const argument: VitestRequest & JestRequest = {
    cwd,
    env: own.env,
    config: configFile,
    script,
    hasSelection,
    usesCache: cache !== false,
  };
  const request = { name: runner, argument, cwd, env: own.env };
  const config: CompatConfig = await askTool<CompatConfig>(request, toolCacheOf(own)).then(
    ({ value, inputs }) => {
      const testFiles = new Set(value.projects.flatMap(({ files }) => files));
      // Mocha looks at every file in a folder that it searches, but reads none of them.
      const sources = filesAmong(inputs).filter(
        (path) => runner !== 'mocha' || `file:${path}` in inputs || inputs[`stat:${path}`] === 'none',
      );
      return { ...value, sources: sources.filter((path) => !testFiles.has(path)) };
    },
    (thrown) => {
      throw thrown instanceof ToolError ? new UsageError(`${failure}: ${thrown.message}`) : thrown;
    },
  );
  const askForFiles = (folder: string): readonly string[] =>
    askToolSync<CompatConfig>({ ...request, argument: { ...argument, folder } }, toolCacheOf(own)).value.projects[0]
      ?.files ?? [];
  const suite = new ProjectSuite(runner, withUnread(config, script), own, askForFiles);
  return {
    projects: [...suite.projects.keys()],
    projectsOf: (path) => suite.projectsOf(path),
    testFilesIn: (folder) => suite.testFilesIn(folder),
    defaults: config.settings,
    coverage: suite.coverage,
  };
};

export const runHelper: CompatWorker['runHelper'] = async (modules, name, argument) => {
  if (modules.loader.options.format === 'module')
    modules.loader.plugins.add({ name: 'vite', bundlerInterop: true, importMeta: { env: process.env } });

  const { setUpGlobally, tearDownGlobally } = await import('./config/global-setup.js');
  return name === 'setUp' ? setUpGlobally(modules, argument as GlobalSetups) : tearDownGlobally();
};

export const createRunner: CompatWorker['createRunner'] = async (worker) => {
  const { runner } = worker.options.compat as CompatData;
  if (runner === 'vitest') return new (await import('./vitest/runner.js')).VitestRunner(worker);
  if (runner === 'jest') return new (await import('./jest/runner.js')).JestRunner(worker);
  return new (await import('./mocha/runner.js')).MochaRunner(worker);
};

export const compare: CompatCompare['compare'] = async (comparison) =>
  (await import('./compare/compare.js')).compare(comparison);

export const runTool: CompatTool['runTool'] = async (name, argument, observer) => {
  if (name === 'mocha') return (await import('./config/mocha.js')).readMocha(argument as MochaRequest, observer);
  if (name === 'jest') return (await import('./config/jest.js')).readJest(argument as JestRequest, observer);
  if (name === 'jest modules')
    return (await import('./config/jest-transforms.js')).transformWithJest(argument as JestCrawlRequest, observer);
  return (await import('./config/vitest.js')).readVitest(argument as VitestRequest, observer);
};

export const openVitestServer: CompatVite['openVitestServer'] = async (source, observer) =>
  (await import('./config/open-vitest.js')).openVitestServer(source, observer);
