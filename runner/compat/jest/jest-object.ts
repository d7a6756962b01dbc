// The `jest` object.
import { callingFile } from '../../../src/source/stack.js';
import { unsupported } from '../shared/calls.js';
import type { Callback } from '../shared/declarations.js';
import type { JestMocks } from './mocks.js';
import { CLOCK_METHODS, type JestTimers } from './timers.js';

export type Mocker = Record<string, Callback>;

/** What it acts on; these are new for each file. */
export interface JestState {
  readonly mocks: JestMocks;
  readonly mocker: Mocker;
  readonly timers: JestTimers;
  readonly seed: number;
  limitMs: number | undefined;
  retries: number | undefined;
  /** Told of each call whose effect ends with the file. */
  noteCall(): void;
}

export function jestObject(state: JestState): object {
  const jest: Record<string, unknown> = {};
  const giving = <Args extends unknown[]>(names: string, action: (...args: Args) => unknown): void => {
    for (const name of names.split(' '))
      jest[name] = (...args: Args): unknown => {
        state.noteCall();
        return action(...args);
      };
  };
  const chaining = <Args extends unknown[]>(names: string, action: (...args: Args) => unknown): void =>
    giving(names, (...args: Args) => {
      action(...args);
      return jest;
    });

  for (const name of ['fn', 'spyOn', 'replaceProperty']) giving(name, (...args) => state.mocker[name]?.(...args));
  for (const name of ['clearAllMocks', 'resetAllMocks', 'restoreAllMocks'])
    chaining(name, () => state.mocker[name]?.());
  for (const name of CLOCK_METHODS) giving(name, (...args) => state.timers.call(name, ...args));
  chaining('useFakeTimers', (options?: unknown) => state.timers.useFake(options));
  chaining('useRealTimers', () => state.timers.useReal());

  type Factory = () => unknown;
  chaining('mock doMock', (path: string, factory?: Factory, options?: object) =>
    state.mocks.mock(path, callingFile(), factory, options),
  );
  chaining('setMock', (path: string, exports: unknown) => state.mocks.mock(path, callingFile(), () => exports));
  chaining('unstable_mockModule', (path: string, factory: Factory, options?: object) =>
    state.mocks.mockModule(path, callingFile(), factory, options),
  );
  chaining('unmock dontMock deepUnmock unstable_unmockModule', (path: string) =>
    state.mocks.unmock(path, callingFile()),
  );
  giving('requireActual', (path: string) => state.mocks.requireActual(path, callingFile()));
  giving('requireMock', (path: string) => state.mocks.requireMock(path, callingFile()));
  giving('createMockFromModule genMockFromModule', (path: string) => state.mocks.createFromModule(path, callingFile()));
  chaining('resetModules', () => state.mocks.resetModules());
  chaining('isolateModules', (action: Factory) => {
    const bringBack = state.mocks.isolateModules();
    try {
      action();
    } finally {
      bringBack();
    }
  });
  giving('isolateModulesAsync', async (action: Factory) => {
    const bringBack = state.mocks.isolateModules();
    try {
      await action();
    } finally {
      bringBack();
    }
  });
  chaining('disableAutomock autoMockOff', () => {});
  chaining('setTimeout', (limitMs: number) => Object.assign(state, { limitMs }));
  chaining('retryTimes', (retries: number) => Object.assign(state, { retries }));
  for (const name of ['enableAutomock', 'autoMockOn', 'onGenerateMock'])
    jest[name] = unsupported(`jest.${name}()`, 'name each module in a jest.mock()');

  return Object.assign(jest, {
    mocked: (source: unknown) => source,
    isMockFunction: (value: unknown) => state.mocker.isMockFunction?.(value),
    getSeed: () => state.seed,
    isEnvironmentTornDown: () => false,
  });
}
