// What a worker loads before its first file.
import type { TestError } from '../../src/errors/test-error.js';
import { compatPart } from '../../src/platform/lazy.js';
import type { Constructor } from '../../src/values/kinds.js';
import { importSpecifier } from '../modules/loader/import-file.js';
import type { Collector } from './collection/collect.js';
import type { CompatWorker, ForeignRunner, Workplace } from './collection/foreign.js';
import type { Environment } from './isolation/environment.js';

export interface Prepared {
  /** Why the worker can run no file. */
  unfit?: TestError;
  environment?: Environment;
  foreign?: ForeignRunner;
}

type Step = [doing: string, action: () => Promise<unknown>];

/** @param firstFile Decides the environment and the project, with `compat`. */
export async function prepare(
  workplace: Workplace,
  collector: Collector,
  settingsFixtures: Constructor[],
  firstFile = '',
): Promise<Prepared> {
  const prepared: Prepared = {};
  for (const [doing, action] of stepsOf(workplace, prepared, settingsFixtures, firstFile)) {
    const { errors } = await collector.load(doing, () => action().then(() => ({ exports: {} })));
    if (errors.length > 0) return { unfit: errors[0] };
  }
  collector.foreignRunner = prepared.foreign;
  return prepared;
}

function* stepsOf(
  workplace: Workplace,
  prepared: Prepared,
  fixtures: Constructor[],
  firstFile: string,
): Generator<Step> {
  const { modules, options } = workplace;
  if (options.compat)
    yield [
      'starting --compat',
      async () => {
        prepared.foreign = await (compatPart() as CompatWorker).foreignRunner(workplace, firstFile);
      },
    ];
  const { foreign } = prepared;
  const page = foreign?.environment ?? { name: options.environment ?? 'node', options: {} };
  if (page.name !== 'node')
    yield [
      `opening the environment '${page.name}'`,
      async () => {
        const { openEnvironment } = await import('./isolation/environment.js');
        prepared.environment = await openEnvironment(page.name, page.options, modules, page.importer);
      },
    ];
  if (foreign) yield ['starting --compat', () => foreign.start()];
  for (const specifier of options.imports)
    yield [`importing ${specifier} (--import)`, () => importSpecifier(modules, specifier)];
  if (foreign) yield ['loading the files that all tests share', () => foreign.loadShared()];
  if (options.fixtures?.length)
    yield [
      "loading the settings' fixtures",
      async () => {
        const { loadFixtureClasses } = await import('./collection/settings-file.js');
        fixtures.push(...(await loadFixtureClasses(modules, options)));
      },
    ];
}
