import { pathToFileURL } from 'node:url';
import { isDependency } from '../../src/source/location.js';
import { bindingsHook } from './bindings.js';
import type { Compiled } from './cache.js';
import { Compiler } from './compiler.js';
import type { Format } from './format.js';
import { SpecifierResolver } from './resolve.js';
import type { LoaderSettings } from './settings.js';

/** What the hooks for `import` and for `require` have in common. */
export class Loader {
  readonly compiler: Compiler;
  readonly resolver: SpecifierResolver;
  /** The files that this thread has run: the format that each was asked for in, and the length of its code. */
  readonly loaded = new Map<string, { format: Format; length: number }[]>();
  /** Told of every module, so that a slow load can be told from a stuck one. */
  onProgress: (() => void) | undefined;
  private latest: { file: string; format: Format; compiled: Compiled } | undefined;

  constructor(readonly settings: LoaderSettings) {
    this.compiler = new Compiler(settings);
    this.resolver = new SpecifierResolver(this.compiler.projects, settings.root);
  }

  /** Compiles a file that is about to be loaded, to learn how: the result is kept for that load. */
  peek(file: string): Compiled {
    const format = this.compiler.formats.of(file);
    this.latest = { file, format, compiled: this.compiler.compile(file, format) };
    return this.latest.compiled;
  }

  /** The file as Node is to run it. A `copy`, made by a query in its URL, is not what `expose` is after. */
  load(file: string, format: Format, isCopy = false): { code: string; format: Format } {
    const { latest } = this;
    this.latest = undefined;
    const compiled =
      latest?.file === file && latest.format === format ? latest.compiled : this.compiler.compile(file, format);
    const hook = isCopy || isDependency(file) ? '' : bindingsHook(file);
    const code = compiled.code + hook + (this.settings.inlineMaps ? inlineMap(file, compiled) : '');
    const others = this.loaded.get(file)?.filter((earlier) => earlier.format !== format) ?? [];
    this.loaded.set(file, [...others, { format, length: code.length }]);
    return { format: compiled.format, code };
  }
}

/** The compiler's map with the file's URL as its source. What the compiler has made up, such as `import.meta`, stays apart. */
export function namedMap(map: string, url: string): object {
  const json = JSON.parse(map) as { sources: string[] };
  return { ...json, sources: json.sources.map((source) => (source.startsWith('<define:') ? `${url}.defined` : url)) };
}

function inlineMap(file: string, compiled: Compiled): string {
  const map = compiled.map();
  if (!map) return '';
  const named = JSON.stringify(namedMap(map, pathToFileURL(file).href));
  return `\n//# ${'sourceMappingURL'}=data:application/json;base64,${Buffer.from(named).toString('base64')}`;
}
