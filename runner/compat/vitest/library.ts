// Vitest's own `expect`, `vi` and snapshots, from the project's install. They read their worker's state from a
// global, so decotest provides one.

import { pathToFileURL } from 'node:url';
import { packageFolderOf } from '../../../src/source/location.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { type Raw, resolveThrough } from '../config/reading.js';
import { unsupported } from '../shared/calls.js';
import type { Callback } from '../shared/declarations.js';
import type { Extensible } from '../shared/extensions.js';

export type Vi = Record<string, Callback>;
export type Expect = Extensible & Callback & { getState(): { snapshotState?: object } };
type Table = (...table: unknown[]) => (name: unknown, fn: Callback) => void;

/** The part of Vitest's runner that keeps the state of `expect` and of the snapshots. */
export interface VitestTestRunner {
  onBeforeRunSuite(file: object): Promise<void>;
  onAfterRunSuite(file: object): Promise<void>;
  onAfterRunFiles(): unknown;
  onBeforeRunTask(test: object): Promise<void>;
  onBeforeTryTask(test: object, options: object): void;
  onAfterTryTask(test: object): void;
  extendTaskContext<T>(context: T): T;
}

export interface Library {
  /** The path of Vitest's entry point. */
  readonly path: string;
  readonly chaiFolder: string | undefined;
  readonly exports: Raw & {
    vi: Vi;
    expect: Expect;
    createExpect(test: object): Expect;
    chai: { config: Raw; Assertion: { prototype: object } };
  };
  readonly testRunner: VitestTestRunner;
  /** Returns a `test` whose `each` and `for` call `define` for each row, with the title that Vitest formats. */
  collectorOf(define: (title: string, ...rest: unknown[]) => void): { each: Table; for?: Table };
  mockObject(object: object, type: 'automock' | 'autospy'): Raw;
}

export async function openLibrary(
  modules: ModuleRunner,
  importer: string,
  major: number,
  state: { config: Raw },
): Promise<Library> {
  const setGlobal = (name: string, value: unknown): unknown =>
    Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
  const builtIn = process.getBuiltinModule;
  setGlobal('__vitest_worker__', state);

  const path = modules.targets.resolve('vitest', importer).id;
  const load = async (specifier: string): Promise<Raw> => {
    modules.onProgress?.(true);
    return import(pathToFileURL(modules.targets.resolve(specifier, path).id).href);
  };
  const exports = (await load(path)) as Library['exports'];
  // Set after loading, as in Vitest's workers. Otherwise Vitest would fake `node:timers`, which React relies on.
  setGlobal('__vitest_required__', {
    util: builtIn('node:util'),
    timers: builtIn('node:timers'),
    timersPromises: builtIn('node:timers/promises'),
  });
  const Runner = (exports.TestRunner ?? (await load('vitest/runners')).VitestTestRunner) as (new (
    config: Raw,
  ) => VitestTestRunner) &
    Raw;
  const internals = await load(major >= 4 ? 'vitest/internal/browser' : '@vitest/utils');
  (internals.setSafeTimers as Callback)();
  if (major >= 5) {
    // Collecting tests is the only way to pass Vitest the config with which it formats the titles of table rows.
    const trace = (_name: string, _attributes: unknown, action: () => unknown): unknown => action();
    await (internals.collectTests as Callback)([path], { config: state.config, trace, importFile() {} });
  }
  const mocker = await load('@vitest/mocker').catch(() => undefined);
  const spies = {
    spyOn: exports.vi.spyOn,
    ...(internals.SpyModule as object),
    globalConstructors: { Object, Function, RegExp, Array, Map },
  };
  const mockObject = (mocker?.mockObject ??
    unsupported('A mock without a factory', 'give it one, or upgrade to Vitest 2.1')) as Callback;
  return {
    path,
    chaiFolder: packageFolderOf(resolveThrough(path, 'chai/package.json') ?? resolveThrough(path, 'chai') ?? ''),
    exports,
    testRunner: new Runner(state.config),
    collectorOf: (Runner.createTaskCollector ??
      (await load('@vitest/runner')).createTaskCollector) as Library['collectorOf'],
    mockObject: (object, type) => mockObject({ ...spies, type }, object, {}) as Raw,
  };
}
