// `mock.module`, `mock.fresh` and spies on namespaces, from the loader's side.

import { isAbsolute } from 'node:path';
import { TestError } from '../../../src/errors/test-error.js';
import type { ModuleService } from '../../../src/fixtures/built-ins/mock.js';
import { relativePath } from '../../../src/source/location.js';
import { isObject, isPromise, safeGet } from '../../../src/values/kinds.js';
import type { Undo } from '../../../src/values/replace.js';
import { showBriefly } from '../../../src/values/show.js';
import { didYouMean } from '../../../src/values/suggest.js';
import { exportedNames } from './exported-names.js';
import type { ModuleRunner } from './module-runner.js';
import type { Exports } from './namespaces.js';
import {
  defineLive,
  defineValue,
  markReplaceable,
  newNamespace,
  ownerOf,
  unwrapDefault,
  withDefault,
} from './namespaces.js';
import { idOfRequired } from './require-hooks.js';
import type { Target } from './targets.js';

function mockError(message: string): TestError {
  return TestError.custom(`mock.module(): ${message}`);
}

/** Replaces exports of a loaded module, for all its importers. Returns a function that undoes it. */
function patch(exports: Exports, values: Exports): Undo {
  const undos = Object.entries(values).flatMap(([name, value]) => {
    // CommonJS that imports a default has a namespace of its own for it.
    const holders =
      name === 'default' && isObject(exports.default) && Object.getPrototypeOf(exports) === exports.default
        ? [exports, withDefault(exports.default)]
        : [ownerOf(exports, name)];
    return holders.map((holder) => {
      const own = Object.getOwnPropertyDescriptor(holder, name);
      defineValue(holder, name, value, true);
      return () => (own ? Object.defineProperty(holder, name, own) : Reflect.deleteProperty(holder, name));
    });
  });
  return () => {
    for (const undo of undos.reverse()) undo();
  };
}

export class ModuleMocks implements ModuleService {
  readonly holderOf = ownerOf;

  constructor(private readonly runner: ModuleRunner) {}

  isolateModules(): Undo {
    return this.runner.registry.stash('project');
  }

  replace(specifier: string, importer: string, given: object): Undo {
    const { registry, loader } = this.runner;
    const target = this.targetOf(specifier, importer);
    const isOwn = target.kind !== 'native';
    const isLoaded = !isOwn || registry.isLoaded(target);
    const original = (): Exports => this.originalOf(target);
    const values = (typeof given === 'function' ? given({ ...original() }) : given) as Exports;
    if (!isObject(values) || isPromise(values))
      throw mockError(`the function must return the exports synchronously, but returned ${showBriefly(values)}`);
    // The module may be mocked because it cannot load here, so its names are read from its source if possible.
    const written = !isLoaded && target.kind === 'source' ? exportedNames(target.file as string, loader) : undefined;
    const isWritten = written && Object.keys(values).every((name) => written.has(name));
    const names = isWritten ? [...written] : Object.keys(original());
    const unknown = isWritten ? undefined : Object.keys(values).find((name) => !(name in original()));
    if (unknown !== undefined)
      throw mockError(
        `${specifier} exports no \`${unknown}\`${didYouMean(unknown, names)}\nits exports are: ${names.join(', ')}`,
      );
    const unpatch = registry.isLoaded(target) || !isOwn ? patch(original(), values) : undefined;
    if (!isOwn) return unpatch as Undo;
    // An importer that first loads now keeps this stand-in, which forwards to the original after the test.
    let shown = values;
    const standIn = Object.defineProperty(newNamespace(), '__esModule', { value: true });
    markReplaceable(standIn);
    for (const name of names)
      defineLive(standIn, name, () => (Object.hasOwn(shown, name) ? shown : original())[name], true);
    const earlier = registry.replacements.get(target.id);
    registry.replacements.set(target.id, () => standIn);
    return () => {
      shown = {};
      unpatch?.();
      if (earlier) registry.replacements.set(target.id, earlier);
      else registry.replacements.delete(target.id);
    };
  }

  private targetOf(specifier: string, importer: string): Target {
    const { targets, loader } = this.runner;
    // A package may have one build for `require` and another for `import`.
    const required =
      loader.compiler.formats.of(importer) === 'commonjs' ? idOfRequired(specifier, { filename: importer }) : undefined;
    try {
      return required && isAbsolute(required) ? targets.ofFile(required) : targets.resolve(specifier, importer);
    } catch {
      throw mockError(
        `there is no module ${specifier}, as seen from ${relativePath(importer)}; write it as an import there would`,
      );
    }
  }

  private originalOf(target: Target): Exports {
    try {
      const { exports } = this.runner.importActual(target, true) as { exports: Exports };
      return target.kind === 'source' ? unwrapDefault(exports) : exports;
    } catch (thrown) {
      if (safeGet(thrown, 'code') !== 'ERR_REQUIRE_ASYNC_MODULE') throw thrown;
      throw mockError(
        `${relativePath(target.id)} has a top-level await; import it first, or mock every export that is used`,
      );
    }
  }
}
