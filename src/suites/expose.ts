import { currentContext } from '../context/async-context.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import type { Uninferred } from '../matchers/matcher.js';
import { relativePath } from '../source/location.js';
import { namesIn } from '../source/nodes.js';
import { Origin } from '../source/origin.js';
import { callingFile } from '../source/stack.js';
import { sourceFile } from '../source/syntax.js';
import { showBriefly } from '../values/show.js';
import { didYouMean } from '../values/suggest.js';

declare module '../context/async-context.js' {
  interface Services {
    /** Loads a module, and returns its file and a function that reads its top-level bindings. */
    readonly openModule: (
      specifier: string,
      importer: string,
    ) => Promise<{ file: string; read?: (name: string) => unknown }>;
  }
}

/** Reads a binding. esbuild appends `2` to one that shadows a global used by its helpers, such as `Symbol`. */
function readUnderItsName(read: (name: string) => unknown, name: string): unknown {
  const value = read(name);
  const isTheGlobal = name in globalThis && value === Reflect.get(globalThis, name);
  return isTheGlobal && read(`typeof ${name}2`) !== 'undefined' ? read(`${name}2`) : value;
}

/**
 * Exposes a module's top-level bindings, exported or not, from the instance that the code under test uses. Each
 * property reads the binding's current value. A relative `url` is resolved against the calling file.
 * @example
 * const cacheSize = async () => (await expose<{ cache: Map<string, string> }>('./store.js', ['cache'])).cache.size;
 */
export async function expose<Bindings extends object = Record<string, unknown>>(
  url: string | { readonly href: string },
  names: readonly (keyof Uninferred<Bindings> & string)[],
): Promise<Readonly<Bindings>> {
  const origin = new Origin([new Error()]);
  const errorOf = (message: string): TestError => new TestError(ErrorKind.Custom, message, { origin });
  const specifier: unknown = typeof url === 'string' ? url : url?.href;
  if (typeof specifier !== 'string' || !Array.isArray(names)) {
    throw errorOf(`expose() takes a URL and an array of names, but got ${showBriefly(url)} and ${showBriefly(names)}`);
  }
  const { services } = currentContext();
  if (!services) throw errorOf("expose() needs decotest's own loader; run this file with `npx decotest`");
  const importer = callingFile();
  const { file, read } = await services.openModule(specifier, importer);
  const path = relativePath(file);
  if (!read)
    throw errorOf(
      `expose() cannot see into ${path}; it works on the project's own scripts, once they have finished loading`,
    );

  const known = [...new Set(sourceFile(file)?.program.body.flatMap(namesIn))];
  const bindings = {};
  for (const name of names) {
    if (!known.includes(name)) {
      throw errorOf(
        `${path} has no top-level binding \`${name}\`${didYouMean(String(name), known)}\nits bindings are: ${known.join(', ') || 'none'}`,
      );
    }
    Object.defineProperty(bindings, name, {
      enumerable: true,
      configurable: true,
      get: () => readUnderItsName(read, name),
    });
  }
  return bindings as Bindings;
}
