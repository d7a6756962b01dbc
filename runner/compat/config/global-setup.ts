// Runs another runner's global setup and teardown, before and after all workers, in a separate process.

import type { CompatName } from '../../config/defaults.js';
import { importSpecifier } from '../../modules/loader/import-file.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { type Alias, aliasPlugin } from '../../modules/plugins/aliases.js';
import type { CompatData } from './project.js';
import type { Raw } from './reading.js';

export interface GlobalSetups {
  readonly runner: CompatName;
  readonly root: string;
  readonly aliases: readonly Alias[];
  readonly setups: readonly string[];
  readonly teardowns: readonly string[];
  /** By setup: the resolved config of the Vitest project that lists it. */
  readonly vitestProjects?: Readonly<Record<string, Raw | undefined>>;
}

const pendingTeardowns: (() => unknown)[] = [];

function functionsIn(...values: unknown[]): ((...args: unknown[]) => unknown)[] {
  return values.flat().filter((value): value is () => unknown => typeof value === 'function');
}

/** Returns the environment variables and provided values that the workers inherit. */
export async function setUpGlobally(
  modules: ModuleRunner,
  given: GlobalSetups,
): Promise<Pick<CompatData, 'env' | 'provided'>> {
  const { runner, root } = given;
  const before = { ...process.env };
  const provided: Raw = {};
  const config = { root, rootDir: root };
  const provide = (key: string, value: unknown): unknown => Object.assign(provided, { [key]: value });
  const args = [config, config];
  const vitestProject = (own: Raw = config): Raw => ({
    name: own.name ?? '',
    config: own,
    provide,
    getProvidedContext: () => ({ ...(own.provide as Raw), ...provided }),
    onTestsRerun() {},
  });
  const self = {};
  modules.loader.plugins.add(aliasPlugin(given.aliases));
  for (const path of given.teardowns)
    pendingTeardowns.push(async () =>
      functionsIn((await importSpecifier(modules, path)).exports.default)[0]?.(...args),
    );
  for (const path of given.setups) {
    const { exports } = await importSpecifier(modules, path);
    const [setups, teardowns] =
      runner === 'mocha'
        ? [functionsIn(exports.mochaGlobalSetup), functionsIn(exports.mochaGlobalTeardown)]
        : [functionsIn(exports.default, exports.setup).slice(0, 1), functionsIn(exports.teardown)];
    for (const setup of setups) {
      const returned = await setup.apply(
        self,
        runner === 'vitest' ? [vitestProject(given.vitestProjects?.[path])] : args,
      );
      if (runner === 'vitest') teardowns.push(...functionsIn(returned));
    }
    pendingTeardowns.unshift(...teardowns.map((teardown) => () => teardown.call(self)));
  }
  const changed = Object.entries(process.env).filter(([name, value]) => before[name] !== value);
  return { env: Object.fromEntries(changed) as Record<string, string>, provided };
}

export async function tearDownGlobally(): Promise<void> {
  for (const teardown of pendingTeardowns.splice(0)) await teardown();
}
