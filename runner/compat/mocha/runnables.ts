// The objects that Mocha shows to tests: suites, tests and hooks, and the context that is their `this`.

import { unsupported } from '../shared/calls.js';
import { Case, type DeclaredHook, Group } from '../shared/declarations.js';
import { millisecondsOf } from './duration.js';

type Declared = Group | Case | DeclaredHook;

/** The part of the Mocha runner that a `Runnable` uses. */
export interface Driver {
  /** The test or the hook that is running, and the test that it is for. */
  readonly running: Runnable | undefined;
  readonly currentTest: Runnable | undefined;
  readonly defaultLimitMs: number;
  viewOf(declared: Group | Case): Runnable;
  setLimit(limitMs: number): void;
  skip(): never;
}

export class Runnable {
  state: 'passed' | 'failed' | 'pending' | undefined;
  duration = 0;
  retriesMade = 0;
  private slowMs = 75;
  readonly ctx: object;

  constructor(
    private readonly driver: Driver,
    private readonly declared: Declared,
    readonly parent: Runnable | undefined,
    readonly file: string,
    rootContext: object,
  ) {
    this.ctx = !parent ? rootContext : declared instanceof Group ? Object.create(parent.ctx) : parent.ctx;
  }

  get type(): string {
    return this.declared instanceof Group ? 'suite' : this.declared instanceof Case ? 'test' : 'hook';
  }

  get title(): string {
    return this.type === 'hook' ? `"${this.declared.name}" hook` : this.declared.name;
  }

  get root(): boolean {
    return !this.parent;
  }

  get pending(): boolean {
    return 'mode' in this.declared && this.declared.mode === 'skip';
  }

  set pending(isPending: boolean) {
    if ('mode' in this.declared) this.declared.mode = isPending ? 'skip' : 'run';
  }

  get tests(): Runnable[] {
    return this.childrenOf(Case);
  }

  get suites(): Runnable[] {
    return this.childrenOf(Group);
  }

  private childrenOf(kind: typeof Case | typeof Group): Runnable[] {
    const children = this.declared instanceof Group ? this.declared.children : [];
    return children.filter((child) => child instanceof kind).map((child) => this.driver.viewOf(child));
  }

  titlePath(): string[] {
    return this.parent ? [...this.parent.titlePath(), this.title] : [];
  }

  fullTitle(): string {
    return this.titlePath().join(' ');
  }

  timeout(...given: unknown[]): number | this {
    const { declared, driver } = this;
    if (given.length === 0)
      return declared.limitMs ?? (this.parent?.timeout() as number | undefined) ?? driver.defaultLimitMs;
    declared.limitMs = millisecondsOf(given[0]) ?? 0;
    if (driver.running === this) driver.setLimit(declared.limitMs);
    return this;
  }

  retries(...given: unknown[]): number | this {
    if (!('retries' in this.declared)) return given.length === 0 ? -1 : this;
    if (given.length === 0) return this.declared.inherited('retries') ?? -1;
    this.declared.retries = Math.max(0, Number(given[0]) || 0);
    return this;
  }

  slow(...given: unknown[]): number | this {
    if (given.length === 0) return this.slowMs;
    this.slowMs = millisecondsOf(given[0]) ?? this.slowMs;
    return this;
  }

  /** Does nothing: the tests after a failure still run. */
  bail(): this {
    return this;
  }

  error(): never {
    return unsupported('this.test.error()', 'throw the error')();
  }

  addTest(): never {
    return unsupported('addTest()', 'call it() as the file loads')();
  }

  currentRetry(): number {
    return this.retriesMade;
  }

  skip(): never {
    return this.driver.skip();
  }

  isPending(): boolean {
    return this.pending || (this.parent?.isPending() ?? false);
  }

  isFailed(): boolean {
    return this.state === 'failed';
  }

  isPassed(): boolean {
    return this.state === 'passed';
  }
}

/** The context of the root suite, from which every other inherits. */
export function rootContextOf(driver: Driver): object {
  const methods = {
    runnable: () => driver.running,
    skip: () => driver.skip(),
  };
  for (const name of ['timeout', 'retries', 'slow'] as const)
    Object.defineProperty(methods, name, {
      writable: true,
      value(this: object, ...given: unknown[]) {
        const value = driver.running?.[name](...given);
        return given.length === 0 ? value : this;
      },
    });
  const readers = {
    test: () => driver.running,
    _runnable: () => driver.running,
    currentTest: () => driver.currentTest,
  };
  for (const [name, get] of Object.entries(readers))
    Object.defineProperty(methods, name, {
      get,
      set(this: object, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  return Object.create(methods);
}
