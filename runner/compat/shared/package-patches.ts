// Under Vitest and Jest, `axios.get = fn()` ends with its file, so suites do not undo it. decotest keeps packages,
// so the next file could pass because of the patch. Not every change is undone: a plug-in that has extended a package
// remembers doing so, and would not extend it again.

import { isBuiltin } from 'node:module';
import { types } from 'node:util';
import { isObject, isPlainObject, safeGet } from '../../../src/values/kinds.js';
import type { Plugins } from '../../modules/compiler/plugin.js';
import { PropertySnapshot } from '../../worker/isolation/properties.js';

/** The names of the exports in which packages keep their user-assignable options. */
const SETTINGS = /^(defaults|config|settings|options|defaultOptions)$/;
const SETTINGS_DEPTH = 4;
/** An icon package has thousands of exports, and each watched one is checked after every file. */
const MAX_WATCHED_EXPORTS = 500;

type Rule = (now: unknown, before: unknown) => boolean;

const isMock: Rule = (now) =>
  typeof now === 'function' && (safeGet(now, '_isMockFunction') ?? safeGet(now, 'isSinonProxy')) === true;
const isReplacedFunction: Rule = (now, before) => typeof before === 'function' || isMock(now, before);
const isAnything: Rule = () => true;

/** Returns the public object-valued properties. Getters are not called: they might load more of the package. */
function heldBy(holder: object): [string, object][] {
  return Object.entries(Object.getOwnPropertyDescriptors(holder)).flatMap(([key, { value }]): [string, object][] =>
    key[0] !== '_' && isObject(value) ? [[key, value]] : [],
  );
}

export class PackagePatches {
  private readonly watched = new Map<object, { properties: PropertySnapshot; isPatch: Rule }>();
  private readonly seen = new WeakSet<object>();

  constructor(plugins: Plugins) {
    // Changes that one package makes to another while it loads are permanent.
    const packageLoading = () => {
      const earlier = new Map(
        Array.from(this.watched.values(), ({ properties }) => [properties, properties.changedKeys()]),
      );
      return () => {
        for (const [properties, keys] of earlier)
          for (const key of properties.changedKeys()) if (!keys.includes(key)) properties.accept(key);
      };
    };
    plugins.add({
      name: 'package-patches',
      packageLoading,
      packageLoaded: (id, exports) => isBuiltin(id) || this.watchExports(exports),
    });
  }

  undoAll(): void {
    for (const [holder, { properties, isPatch }] of this.watched)
      for (const key of properties.changedKeys())
        if (isPatch(safeGet(holder, key), properties.earlierValue(key))) properties.undo(key);
        else properties.accept(key);
  }

  private watchExports(exports: unknown): void {
    if (!isObject(exports) || this.seen.has(exports) || types.isProxy(exports)) return;
    this.seen.add(exports);
    if (!types.isModuleNamespaceObject(exports)) this.watch(exports, isReplacedFunction);
    const held = heldBy(exports);
    for (const [key, value] of held) {
      if (key === 'default') this.watchExports(value);
      else if (SETTINGS.test(key)) this.watchSettings(value, SETTINGS_DEPTH);
      else if (!Array.isArray(value) && held.length <= MAX_WATCHED_EXPORTS) {
        this.watch(value, isMock);
        const prototype = typeof value === 'function' ? safeGet(value, 'prototype') : undefined;
        if (isObject(prototype) && Reflect.ownKeys(prototype).length > 1) this.watch(prototype, isMock);
      }
    }
  }

  private watchSettings(settings: object, depth: number): void {
    if (depth === 0 || !isPlainObject(settings)) return;
    this.watch(settings, isAnything);
    for (const [, value] of heldBy(settings)) this.watchSettings(value, depth - 1);
  }

  private watch(holder: object, isPatch: Rule): void {
    const isSpared =
      holder === globalThis ||
      types.isProxy(holder) ||
      types.isModuleNamespaceObject(holder) ||
      ArrayBuffer.isView(holder);
    if (!isSpared && !this.watched.has(holder))
      this.watched.set(holder, { properties: new PropertySnapshot(holder, ''), isPatch });
  }
}
