// The `jest` object.
import { callingFile } from '../../../src/source/stack.js';
import { unsupported } from '../shared/calls.js';
import type { Callback } from '../shared/declarations.js';
import type { JestMocks } from './mocks.js';
import { CLOCK_METHODS, type JestTimers } from './timers.js';

export type Mocker = Record<string, Callback>;

/** The state behind the `jest` object, which is reset for each file. */
export interface JestState {
  readonly mocks: JestMocks;
  readonly mocker: Mocker;
  readonly timers: JestTimers;
  readonly seed: number;
  limitMs: number | undefined;
  retries: number | undefined;
}

export function jestObject(state: JestState): object {
  const jest: Record<string, unknown> = {};
  const addMethod = <Args extends unknown[]>(names: string, action: (...args: Args) => unknown): void => {
    for (const name of names.split(' ')) jest[name] = action;
  };
  const addChainable = <Args extends unknown[]>(names: string, action: (...args: Args) => unknown): void =>
    addMethod(names, (...args: Args) => {
      action(...args);
      return jest;
    });

  for (const name of ['fn', 'spyOn', 'replaceProperty']) addMethod(name, (...args) => state.mocker[name]?.(...args));
  for (const name of ['clearAllMocks', 'resetAllMocks', 'restoreAllMocks'])
    addChainable(name, () => state.mocker[name]?.());
  for (const name of CLOCK_METHODS) addMethod(name, (...args) => state.timers.call(name, ...args));
  addChainable('useFakeTimers', (options?: unknown) => state.timers.useFake(options));
  addChainable('useRealTimers', () => state.timers.useReal());

  type Factory = () => unknown;
  addChainable('mock doMock', (path: string, factory?: Factory, options?: object) =>
    state.mocks.mock(path, callingFile(), factory, options),
  );
  addChainable('setMock', (path: string, exports: unknown) => state.mocks.mock(path, callingFile(), () => exports));
  addChainable('unstable_mockModule', (path: string, factory: Factory, options?: object) =>
    state.mocks.mockModule(path, callingFile(), factory, options),
  );
  addChainable('unmock dontMock deepUnmock unstable_unmockModule', (path: string) =>
    state.mocks.unmock(path, callingFile()),
  );
  addMethod('requireActual', (path: string) => state.mocks.requireActual(path, callingFile()));
  addMethod('requireMock', (path: string) => state.mocks.requireMock(path, callingFile()));
  addMethod('createMockFromModule genMockFromModule', (path: string) =>
    state.mocks.createFromModule(path, callingFile()),
  );
  addChainable('resetModules', () => state.mocks.resetModules());
  addChainable('isolateModules', (action: Factory) => {
    const restoreModules = state.mocks.isolateModules();
    try {
      action();
    } finally {
      restoreModules();
    }
  });
  addMethod('isolateModulesAsync', async (action: Factory) => {
    const restoreModules = state.mocks.isolateModules();
    try {
      await action();
    } finally {
      restoreModules();
    }
  });
  addChainable('disableAutomock autoMockOff', () => {});
  addChainable('setTimeout', (limitMs: number) => Object.assign(state, { limitMs }));
  addChainable('retryTimes', (retries: number) => Object.assign(state, { retries }));
  for (const name of ['enableAutomock', 'autoMockOn', 'onGenerateMock'])
    jest[name] = unsupported(`jest.${name}()`, 'name each module in a jest.mock()');

  return Object.assign(jest, {
    mocked: (source: unknown) => source,
    isMockFunction: (value: unknown) => state.mocker.isMockFunction?.(value),
    getSeed: () => state.seed,
    isEnvironmentTornDown: () => false,
  });
}
