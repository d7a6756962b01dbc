// `jest.useFakeTimers` and related functions, through Jest's own library.

import { safeGet } from '../../../src/values/kinds.js';
import type { Raw } from '../config/reading.js';
import { nextTick, unsupported } from '../shared/calls.js';
import type { Callback } from '../shared/declarations.js';
import type { Libraries } from './libraries.js';

type Clock = Record<string, Callback | undefined>;
type Library = Record<'ModernFakeTimers' | 'LegacyFakeTimers', new (options: object) => Clock>;

export const CLOCK_METHODS: readonly string[] = `advanceTimersByTime advanceTimersByTimeAsync advanceTimersToNextTimer
  advanceTimersToNextTimerAsync advanceTimersToNextFrame clearAllTimers getTimerCount runAllImmediates runAllTicks runAllTimers
  runAllTimersAsync runOnlyPendingTimers runOnlyPendingTimersAsync setSystemTime getRealSystemTime setTimerTickMode now`.split(
  /\s+/,
);

const { captureStackTrace } = Error;

function isCalledByNode(callee: Callback): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  Object.assign(Error, { prepareStackTrace: (_error: Error, sites: unknown) => sites, stackTraceLimit: 1 });
  captureStackTrace(holder, callee);
  const caller = holder.stack?.[0]?.getFileName();
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return caller?.startsWith('node:') ?? false;
}

/** Node's own code keeps the real `nextTick`. Jest fakes it on a copy of `process`, so streams keep working. */
function keepRealNextTickForNode(): void {
  const fake = process.nextTick as Callback;
  if (fake === nextTick) return;
  const choose: Callback = (...args) => (isCalledByNode(choose) ? (nextTick as Callback) : fake)(...args);
  process.nextTick = Object.assign(choose, fake);
}

/** The fake timers of one test file. */
export class JestTimers {
  private clock: Clock | undefined;
  private isLegacy = false;

  constructor(
    private readonly libraries: Libraries,
    private readonly config: Raw,
    private readonly mocker: () => object,
  ) {}

  useFake(given?: unknown): void {
    const options = { ...(this.config.fakeTimers as object), ...(typeof given === 'object' && given) };
    const isLegacy = given === 'legacy' || safeGet(options, 'legacyFakeTimers') === true;
    if (isLegacy !== this.isLegacy) {
      this.useReal();
      [this.clock, this.isLegacy] = [undefined, isLegacy];
    }
    // Under Jest the built-in timer modules are in another realm and stay real, so they are restored here.
    const modules = (['node:timers', 'node:timers/promises'] as const).map((id) => process.getBuiltinModule(id));
    const real = modules.map((exports) => Object.getOwnPropertyDescriptors(exports));
    this.call('useFakeTimers', options);
    for (const [index, exports] of modules.entries())
      Object.defineProperties(exports, real[index] as PropertyDescriptorMap);
    keepRealNextTickForNode();
  }

  useReal(): void {
    this.clock?.useRealTimers?.();
  }

  call(name: string, ...args: unknown[]): unknown {
    this.clock ??= this.makeClock();
    const method = this.clock[name] ?? unsupported(`jest.${name}()`, 'these timers of Jest do not have it');
    return method.apply(this.clock, args);
  }

  private makeClock(): Clock {
    const { ModernFakeTimers, LegacyFakeTimers } = this.libraries.get<Library>('@jest/fake-timers');
    const common = { config: { fakeTimers: {}, ...this.config, testMatch: [] }, global: globalThis };
    if (!this.isLegacy) return new ModernFakeTimers(common);
    const idToRef = (id: number): object => ({ id, ref: () => idToRef(id), unref: () => idToRef(id) });
    const timerConfig = { idToRef, refToId: (timer: unknown) => safeGet(timer, 'id') };
    return new LegacyFakeTimers({ ...common, moduleMocker: this.mocker(), timerConfig });
  }
}
