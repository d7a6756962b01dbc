// `vi.mock` and related functions.

import { AsyncLocalStorage } from 'node:async_hooks';
import { basename, dirname, join } from 'node:path';
import { TestError } from '../../../src/errors/test-error.js';
import { once } from '../../../src/platform/lazy.js';
import { requireUnmocked } from '../../../src/platform/node-internals.js';
import { nextTurn } from '../../../src/platform/real-time.js';
import { isDependency } from '../../../src/source/location.js';
import { callingFile } from '../../../src/source/stack.js';
import { isObject, safeGet } from '../../../src/values/kinds.js';
import { showBriefly } from '../../../src/values/show.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Exports } from '../../modules/loader/namespaces.js';
import { type Target, virtualTarget } from '../../modules/loader/targets.js';
import type { Library } from './library.js';

type Factory = (importOriginal: () => Promise<Exports>) => unknown;

/** Properties that JavaScript and common libraries probe on any object. */
const PROBED_KEYS = /^(then|__esModule|toJSON|asymmetricMatch|nodeType|\$\$typeof|@@__IMMUTABLE_\w+__@@)$/;

function strictly(exports: object, specifier: string): object {
  return new Proxy(exports, {
    get(_target, key) {
      if (typeof key === 'symbol' || key in exports || PROBED_KEYS.test(key)) return Reflect.get(exports, key);
      throw new Error(
        `No "${key}" export is defined on the "${specifier}" mock. Return it from the factory, or spread \`await importOriginal()\` there.`,
      );
    },
  });
}

export class ViMocks {
  /** The factory of each mock, by module id. */
  private readonly mocked = new Map<string, () => Promise<object>>();
  /** The factories that the running code is inside. */
  private readonly factories = new AsyncLocalStorage<readonly object[]>();
  private readonly imports = new Set<Promise<unknown>>();

  constructor(
    private readonly modules: ModuleRunner,
    private readonly library: Library,
    private readonly root: string,
  ) {}

  /** Tracks an `import()` for `vi.dynamicImportSettled`. */
  track<T>(loading: Promise<T>): Promise<T> {
    const settled: Promise<unknown> = Promise.allSettled([loading]).then(() => this.imports.delete(settled));
    this.imports.add(settled);
    // A new promise, so that a rejection which the test does not handle is still unhandled.
    return loading.then();
  }

  /** The methods that replace those of Vitest's own `vi`. */
  get methods(): object {
    const { vi } = this.library.exports;
    const mock = (specifier: unknown, how?: unknown): object => {
      const id = this.mock(specifier, how);
      return { [Symbol.dispose]: () => this.restore(id) };
    };
    const unmock = (specifier: unknown): void => this.restore(this.targetOf(specifier).id);
    return {
      mock,
      doMock: mock,
      unmock,
      doUnmock: unmock,
      importActual: (specifier: string) => this.actual(this.modules.targets.resolve(specifier, callingFile())),
      importMock: (specifier: string) => {
        const target = this.targetOf(specifier);
        return this.mocked.get(target.id)?.() ?? this.make(target, specifier, undefined);
      },
      mockObject: (value: unknown, options?: { spy?: boolean }) =>
        this.library.mockObject({ value }, options?.spy ? 'autospy' : 'automock').value,
      resetModules: () => {
        this.modules.registry.reset('project');
        return vi;
      },
      dynamicImportSettled: async () => {
        for (await nextTurn(); this.imports.size > 0; await nextTurn()) await Promise.all(this.imports);
      },
    };
  }

  endFile(): void {
    for (const id of [...this.mocked.keys()]) this.restore(id);
    this.imports.clear();
  }

  private targetOf(specifier: unknown): Target {
    if (typeof specifier !== 'string')
      throw TestError.custom(`vi.mock() takes a path, but got ${showBriefly(specifier)}`);
    const importer = callingFile();
    try {
      return this.modules.targets.resolve(specifier, importer);
    } catch {
      return virtualTarget(specifier, importer);
    }
  }

  private mock(specifier: unknown, how: unknown): string {
    const target = this.targetOf(specifier);
    const { factories } = this;
    const making = { isOver: false };
    const make = once(() =>
      factories
        .run([...(factories.getStore() ?? []), making], () => this.make(target, specifier as string, how))
        .finally(() => {
          making.isOver = true;
        }),
    );
    // As under Vitest, `require` gets the module itself.
    const replacement = (asked: string): unknown => (asked === 'require' ? requireUnmocked(target.id) : make());
    const isBypassed = (): boolean => !making.isOver && (factories.getStore()?.includes(making) ?? false);
    this.modules.registry.replacements.set(target.id, Object.assign(replacement, { isBypassed }));
    this.mocked.set(target.id, make);
    return target.id;
  }

  private restore(id: string): void {
    if (this.mocked.delete(id)) this.modules.registry.replacements.delete(id);
  }

  private async actual(target: Target): Promise<Exports> {
    return (await this.modules.importActual(target)).exports;
  }

  private async make(target: Target, specifier: string, how: unknown): Promise<object> {
    if (typeof how === 'function') {
      const exports = await (how as Factory)(() => this.actual(target));
      if (isObject(exports) && typeof exports !== 'function' && !Array.isArray(exports))
        return strictly(exports, specifier);
      throw TestError.custom(
        `the factory of vi.mock('${specifier}') must return an object, but returned ${showBriefly(exports)}; for a default export, return { default: … }`,
      );
    }
    const isSpied = safeGet(how, 'spy') === true;
    const manual = isSpied ? undefined : this.manualMockOf(target, specifier);
    if (manual) return this.actual(this.modules.targets.ofFile(manual));
    const whole = Object.defineProperty({ ...(await this.actual(target)) }, Symbol.toStringTag, { value: 'Module' });
    return this.library.mockObject(whole, isSpied ? 'autospy' : 'automock');
  }

  private manualMockOf({ file }: Target, specifier: string): string | undefined {
    const isProjects = file !== undefined && !isDependency(file);
    const path = isProjects
      ? join(dirname(file), '__mocks__', basename(file))
      : join(this.root, '__mocks__', specifier.replace('node:', ''));
    const { resolver } = this.modules.loader;
    const importer = join(this.root, 'package.json');
    return ['', '.mjs', '.cjs'].map((extension) => resolver.find(path + extension, importer)).find(Boolean);
  }
}
