// What a worker loads before its first file.

import { basename } from 'node:path';
import type { TestError } from '../../src/errors/test-error.js';
import { compatPart } from '../../src/platform/lazy.js';
import type { Constructor } from '../../src/values/kinds.js';
import { importSpecifier } from '../modules/loader/import-file.js';
import { applyDefines, viteEnv } from '../modules/plugins/import-meta-env.js';
import type { Collector } from './collection/collect.js';
import type { CompatRunner, CompatWorker, WorkerContext } from './collection/compat.js';
import { noteEarlyCode } from './isolation/built-ins.js';
import type { Environment } from './isolation/environment.js';

export interface Prepared {
  /** Why the worker can run no file. */
  setupError?: TestError;
  environment?: Environment;
  compat?: CompatRunner;
}

type Step = [description: string, action: () => Promise<unknown>];

export async function prepare(
  context: WorkerContext,
  collector: Collector,
  configFixtures: Constructor[][],
): Promise<Prepared> {
  const prepared: Prepared = {};
  for (const [description, action] of stepsOf(context, prepared, configFixtures)) {
    noteEarlyCode();
    const { errors } = await collector.load(description, () => action().then(() => ({ exports: {} })));
    if (errors.length > 0) return { setupError: errors[0] };
  }
  collector.compatRunner = prepared.compat;
  return prepared;
}

function* stepsOf(context: WorkerContext, prepared: Prepared, fixtures: Constructor[][]): Generator<Step> {
  const { modules, options } = context;
  if (options.compat)
    yield [
      'starting --compat',
      async () => {
        prepared.compat = await (compatPart() as CompatWorker).createRunner(context);
      },
    ];
  const { compat } = prepared;
  const dom = compat?.environment ?? { name: options.environment ?? 'node', options: {} };
  if (dom.name !== 'node')
    yield [
      `opening the environment '${dom.name}'`,
      async () => {
        const { openEnvironment } = await import('./isolation/environment.js');
        prepared.environment = await openEnvironment(dom, modules);
      },
    ];
  const { define } = options;
  if (define) yield ["applying Vite's `define`", async () => applyDefines(define, viteEnv())];
  if (compat) yield ['starting --compat', () => compat.start()];
  if (options.isolate === 'packages' || compat?.evaluatesPackages) {
    const isEnvironment = (folder: string): boolean => dom.name !== 'node' && basename(folder) === dom.name;
    modules.packages.fresh.turnOn((folder) => isEnvironment(folder) || (compat?.sharesPackage(folder) ?? false));
  }
  for (const specifier of options.import ?? [])
    yield [`importing ${specifier} (--import)`, () => importSpecifier(modules, specifier)];
  if (compat) yield ['loading the files that all tests share', () => compat.loadShared()];
  for (const entries of options.fixtureLevels ?? [])
    if (entries.length > 0)
      yield [
        "loading the config's fixtures",
        async () => {
          const { loadFixtureClasses } = await import('./collection/config-file.js');
          fixtures.push(await loadFixtureClasses(modules, entries));
        },
      ];
}
