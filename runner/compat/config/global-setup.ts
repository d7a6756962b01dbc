// Runs another runner's global setup and teardown, before and after all workers, in a separate process.

import { availableParallelism } from 'node:os';
import { unwatchedEnv } from '../../../src/platform/recording.js';
import { relativePath } from '../../../src/source/location.js';
import type { CompatName } from '../../config/defaults.js';
import { importSpecifier } from '../../modules/loader/import-file.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { type Alias, aliasPlugin } from '../../modules/plugins/aliases.js';
import type { JestOptions } from './jest.js';
import type { CompatData, CompatProject } from './project.js';
import { configError, objectOf, type Raw } from './reading.js';

export interface GlobalSetups {
  readonly runner: CompatName;
  readonly root: string;
  readonly aliases: readonly Alias[];
  readonly setups: readonly string[];
  readonly teardowns: readonly string[];
  /** Jest's projects whose tests are to run. */
  readonly projects: readonly CompatProject[];
  /** The limit on workers, if one is set. */
  readonly workers: number | undefined;
  /** By setup: the resolved config of the Vitest project that lists it. */
  readonly vitestProjects?: Readonly<Record<string, Raw | undefined>>;
}

const pendingTeardowns: (() => unknown)[] = [];

function functionsIn(...values: unknown[]): ((...args: unknown[]) => unknown)[] {
  return values.flat().filter((value): value is () => unknown => typeof value === 'function');
}

function argumentsOf(
  path: string,
  { runner, root, projects, workers, vitestProjects }: GlobalSetups,
  provided: Raw,
): unknown[] {
  const lists = ({ globalSetups, globalTeardowns = [] }: CompatProject): boolean =>
    [...globalSetups, ...globalTeardowns].includes(path);

  if (runner === 'mocha') return [];
  if (runner === 'jest') {
    const { globalConfig, projectConfig } = (projects.find(lists) as CompatProject<JestOptions>).options;
    // A setup may prepare a database for each worker id, so this must cover decotest's workers.
    return [{ ...globalConfig, maxWorkers: workers ?? availableParallelism() }, projectConfig];
  }
  const config = vitestProjects?.[path] ?? { root };
  const provide = (key: string, value: unknown): unknown => Object.assign(provided, { [key]: value });
  const getProvidedContext = (): Raw => ({ ...objectOf(config.provide), ...provided });
  return [{ name: config.name ?? '', config, provide, getProvidedContext, onTestsRerun() {} }];
}

/** Returns the environment variables and provided values that the workers inherit. */
export async function setUpGlobally(
  modules: ModuleRunner,
  given: GlobalSetups,
): Promise<Pick<CompatData, 'env' | 'provided'>> {
  const { runner } = given;
  for (const { env } of given.projects) Object.assign(process.env, env);
  const before = { ...unwatchedEnv() };
  const provided: Raw = {};
  const self = {};
  const callDefault = async (path: string): Promise<unknown> => {
    const [hook] = functionsIn((await importSpecifier(modules, path)).exports.default);
    if (!hook) throw configError(`${relativePath(path)} must export a function`);
    return hook(...argumentsOf(path, given, provided));
  };
  modules.loader.plugins.add(aliasPlugin(given.aliases));
  for (const path of given.teardowns) pendingTeardowns.push(() => callDefault(path));
  for (const path of given.setups) {
    if (runner === 'jest') {
      await callDefault(path);
      continue;
    }
    const { exports } = await importSpecifier(modules, path);
    const [setups, teardowns] =
      runner === 'mocha'
        ? [functionsIn(exports.mochaGlobalSetup), functionsIn(exports.mochaGlobalTeardown)]
        : [functionsIn(exports.default, exports.setup).slice(0, 1), functionsIn(exports.teardown)];
    for (const setup of setups) {
      const returned = await setup.apply(self, argumentsOf(path, given, provided));
      if (runner === 'vitest') teardowns.push(...functionsIn(returned));
    }
    pendingTeardowns.unshift(...teardowns.map((teardown) => () => teardown.call(self)));
  }
  const changed = Object.entries(unwatchedEnv()).filter(([name, value]) => before[name] !== value);
  return { env: Object.fromEntries(changed) as Record<string, string>, provided };
}

export async function tearDownGlobally(): Promise<void> {
  for (const teardown of pendingTeardowns.splice(0)) await teardown();
  // The other runners run these in their main process, where the exit code becomes that of the run.
  const { exitCode } = process;
  process.exitCode = undefined;
  if (Number(exitCode ?? 0) !== 0) throw configError(`it, or the global setup, set process.exitCode to ${exitCode}`);
}
