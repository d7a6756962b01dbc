// Has Vite's plug-ins compile some modules and all that they import. The imports stay as they are written.

import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { foldersUpFrom, isFile } from '../../src/platform/files.js';
import { isOwnFile } from '../../src/platform/installation.js';
import { withSlashes } from '../../src/platform/system.js';
import { isDependency, packageFolderOf } from '../../src/source/location.js';
import { parse } from '../../src/source/parser.js';
import { toPath } from '../../src/source/stack.js';
import { escapeRegExp } from '../../src/values/show.js';
import { hasDecorators, withoutDecorators } from '../modules/compiler/transform.js';
import { digestOf, type Inputs } from '../modules/inputs/inputs.js';
import { isStyle } from '../modules/plugins/assets.js';
import type { ToolModule } from '../modules/plugins/module-store.js';
import type { CrawlRequest } from '../modules/plugins/vite-store.js';

import { findPackageSource } from '../modules/resolver/package-files.js';
import { isPath } from '../modules/resolver/resolve.js';
import { Tsconfigs } from '../modules/resolver/tsconfig.js';
import type { Observer } from './observer.js';
import { type OpenVite, type Output, openVite, type ViteServer } from './vite-server.js';

/** These prepare code for a browser or for Vitest's own loader, or do what decotest does itself. */
const SKIPPED_PLUGINS =
  /^vite:(import-analysis|client-inject)$|^vitest:(mocks|automock|meta-env-replacer|ssr-replacer|coverage-transform|normalize-url)$/;
/** Vite's way to name a style block of a component. */
const STYLE_BLOCK = /[?&]lang\.(module\.)?(\w*ss|styl|stylus)$/;
const CLASS_NAMES =
  "export default new Proxy({}, { get: (_none, name) => (typeof name === 'string' && !/^(__|then$)/.test(name) ? name : undefined) });";
/** Compiled styles import this from Vite's client for the browser. */
const CLIENT = `const sheets = new Map();
export function removeStyle(id) { sheets.get(id)?.remove(); }
export function updateStyle(id, css) {
  if (typeof document === 'undefined') return;
  removeStyle(id);
  sheets.set(id, document.head.appendChild(Object.assign(document.createElement('style'), { textContent: css })));
}
export const injectQuery = (url) => url;`;
const CLIENT_ID = '/@vite/client';
/** A mock's path must mean the same module as an import does. A required file would otherwise start Vite again. */
const CALLED_PATH = /\b(?:[mM]ock|unmock|doUnmock|importActual|require(?=\(\s*.\.))\(\s*(['"])(.+?)\1/g;

function specifiersIn(code: string): { specifiers: string[]; isEsm: boolean } {
  const { staticImports, staticExports, dynamicImports, hasModuleSyntax } = parse('module.js', code, {
    sourceType: 'module',
  }).module;
  const specifiers = [
    ...staticImports.map(({ moduleRequest }) => moduleRequest.value),
    ...staticExports.flatMap(({ entries }) => entries.flatMap(({ moduleRequest }) => moduleRequest?.value ?? [])),
    ...dynamicImports.flatMap(
      ({ moduleRequest: { start, end } }) => /^(['"`])([^'"`$]*)\1$/.exec(code.slice(start, end))?.[2] ?? [],
    ),
    ...Array.from(code.matchAll(CALLED_PATH), (match) => match[2] as string),
  ];
  return { specifiers: [...new Set(specifiers)], isEsm: hasModuleSyntax };
}

function withFileUrls(given: Output['map'], file: string): string | undefined {
  const map: Exclude<Output['map'], string> = typeof given === 'string' ? JSON.parse(given) : given;
  if (!map?.mappings) return undefined;
  const urlOf = (source: string | null): string => {
    const path = resolve(dirname(file), map.sourceRoot ?? '', toPath(source ?? '').replace(/[?\0].*/s, ''));
    return pathToFileURL(isFile(path) ? path : file).href;
  };
  return JSON.stringify({
    version: 3,
    names: [],
    ...map,
    sources: (map.sources ?? ['']).map(urlOf),
    sourceRoot: undefined,
    sourcesContent: undefined,
  });
}

class Crawler {
  readonly modules: Record<string, ToolModule> = {};
  private readonly seen: Set<string>;
  private readonly container: ViteServer['pluginContainer'];
  private readonly tsconfigs = new Tsconfigs();
  /** Vitest's own plug-ins then decide what becomes of styles. */
  private readonly isVitest: boolean;
  private readonly pending: Promise<void>[] = [];

  constructor(
    private readonly vite: OpenVite,
    private readonly request: CrawlRequest,
    private readonly observer: Observer,
  ) {
    const { server } = vite;
    this.seen = new Set(request.known);
    this.isVitest = request.vitestProject !== undefined;
    this.container = server.environments?.[request.ssr ? 'ssr' : 'client']?.pluginContainer ?? server.pluginContainer;
    // A plug-in declares in this way what it reads in native code or in another thread.
    if (this.container.watchFiles) this.container.watchFiles.add = (path) => observer.note('file', resolve(path), true);
    for (const plugin of server.config.plugins)
      if (SKIPPED_PLUGINS.test(String(plugin.name))) plugin.transform = () => undefined;
  }

  async run(): Promise<void> {
    await this.container.buildStart({});
    for (const id of this.request.ids) this.visit(withSlashes(id));
    for (const done of this.pending) await done;
  }

  /** Returns the path by which decotest knows the module. One that is no file gets a made-up path. */
  private visit(id: string): string {
    const [file = '', query] = id.split('?');
    const isReal = isAbsolute(file) && isFile(file);
    const base = isReal ? resolve(file) : join(this.vite.server.config.root, 'virtual');
    const path = isReal && query === undefined ? base : `${base}.${digestOf(id).slice(0, 8)}.js`;
    if (!this.seen.has(path)) {
      const inputs: Inputs = {};
      this.seen.add(path);
      this.pending.push(
        this.observer.about(base, inputs, () => this.compile(id, isReal ? base : undefined, path, inputs)),
      );
    }
    return path;
  }

  private async compile(id: string, file: string | undefined, path: string, inputs: Inputs): Promise<void> {
    const imports: Record<string, string> = {};
    if (file) this.observer.note('file', file);
    try {
      const stub = id === CLIENT_ID ? CLIENT : !this.isVitest && STYLE_BLOCK.test(id) ? CLASS_NAMES : undefined;
      const { code, map } = stub ? { code: stub, map: undefined } : await this.transform(id, file);
      this.modules[path] = {
        id,
        inputs,
        imports,
        output: { code, map: withFileUrls(map, file ?? path) },
      };
      for (const specifier of specifiersIn(code).specifiers) {
        const target = await this.resolve(specifier, id, file).catch(() => undefined);
        if (target) imports[specifier] = target;
      }
    } catch (thrown) {
      const { message = String(thrown), loc } = Object(thrown) as {
        message?: string;
        loc?: { line?: number; column?: number };
      };
      this.modules[path] = {
        id,
        inputs,
        imports,
        error: { message: stripVTControlCharacters(message), line: loc?.line, column: loc?.column },
      };
    }
  }

  private async transform(id: string, file: string | undefined): Promise<Output> {
    const options = { ssr: this.request.ssr };
    const loaded = await this.container.load(id, options);
    // Vite 8 chooses plug-ins by the module's type, which it takes from the extension.
    const usualType = /\.[cm]?(json|jsx|tsx?)$/.exec(id)?.[1];
    const transform = async ({ code, map, moduleType = usualType }: Output): Promise<Output> => {
      const result = await this.container.transform(code, id, { ...options, inMap: map, moduleType });
      return { code: result.code, map: result.map ?? map };
    };
    if (loaded !== null && loaded !== undefined)
      return transform(typeof loaded === 'string' ? { code: loaded } : loaded);
    if (!file) throw new Error(`no plug-in of Vite loads ${id.replace('\0', '')}`);
    const code = readFileSync(file, 'utf8');
    return transform({ code }).catch((thrown) => {
      // A plug-in that parses with Babel, as Solid's does, knows no decorators unless it is told of them.
      if (!/\.[jt]sx?$/.test(file) || !hasDecorators(file, code)) throw thrown;
      return transform(withoutDecorators(file, code, this.tsconfigs.forFile(file).emit));
    });
  }

  /** Returns undefined where decotest's own rules are to apply. */
  private async resolve(
    specifier: string,
    importer: string,
    importerFile: string | undefined,
  ): Promise<string | undefined> {
    if (isBuiltin(specifier) || /^(decotest|vitest)(\/|$)|^(data|https?):/.test(specifier)) return undefined;
    if (specifier.endsWith(CLIENT_ID)) return this.visit(CLIENT_ID);
    const found = await this.container.resolveId(specifier, importer, { ssr: this.request.ssr });
    const publicFile = join(this.vite.server.config.publicDir || '\0', specifier);
    const id =
      found?.id.replace(/^\/@fs(?=\/)|[?&]v=\w+$/g, '') ??
      (specifier[0] === '/' && isFile(publicFile) ? specifier : undefined);
    const [file = '', query] = id?.split('?') ?? [];
    // Vite 8 resolves in native code, and a new file of the same name may change its answer.
    const written = importerFile && isPath(specifier) ? resolve(dirname(importerFile), specifier) : undefined;
    for (const path of [written, isAbsolute(file) ? file.replace(/\/index\.\w+$/, '') : undefined])
      if (path && !isDependency(path))
        this.observer.note('list', `${dirname(path)}\0^${escapeRegExp(basename(path).replace(/[.?].*/, ''))}\\.`, true);
    // The same holds for the `exports` and `imports` of a package that is not installed, but linked or the project's own.
    if (!isPath(specifier) && isAbsolute(file) && !isDependency(file))
      for (const folder of foldersUpFrom(dirname(file)))
        if (isFile(join(folder, 'package.json'))) this.observer.note('file', join(folder, 'package.json'), true);
    if (id === undefined || id.startsWith('__vite') || isOwnFile(resolve(file))) return undefined;
    if (found?.external && !isAbsolute(id)) return id;
    if (!this.isVitest && isStyle(file) && isFile(file) && !/\b(raw|url)\b/.test(query ?? '')) return id;
    if (
      !isAbsolute(file) ||
      query !== undefined ||
      !(isDependency(file) ? this.isLeftToNode(file) : /\.(c[jt]s|node)$/.test(file))
    )
      return this.visit(id);
    const nodes = !isPath(specifier) && importerFile && findPackageSource(specifier, importerFile, 'import');
    if (!nodes || this.isAliased(specifier)) return resolve(file);
    // Vitest sets Vite up to choose a file that Node can load. Vite alone may choose a build that is meant for a bundler.
    const partOf = this.isVitest ? resolve : packageFolderOf;
    return partOf(nodes) === partOf(resolve(file)) ? undefined : resolve(file);
  }

  private isAliased(specifier: string): boolean {
    const aliases = this.vite.server.config.resolve.alias as { find: string | RegExp }[];
    return aliases.some(({ find }) =>
      typeof find === 'string' ? `${specifier}/`.startsWith(`${find}/`) : specifier.search(find) >= 0,
    );
  }

  private isLeftToNode(file: string): boolean {
    if (!/\.([cm]?js|node|json)$/.test(file)) return false;
    const matches = (pattern: unknown): boolean =>
      pattern === true ||
      (pattern instanceof RegExp
        ? file.search(pattern) >= 0 || (file.split('/node_modules/').at(-1) as string).search(pattern) >= 0
        : file.includes(`/node_modules/${String(pattern).replace(/\/?\*+$/, '')}`));
    return (
      !/\.m?js$/.test(file) ||
      ![this.vite.inline ?? []].flat().some(matches) ||
      !specifiersIn(readFileSync(file, 'utf8')).isEsm
    );
  }
}

export async function transformWithVite(
  request: CrawlRequest,
  observer: Observer,
): Promise<Record<string, ToolModule>> {
  const crawler = new Crawler(await openVite(request, observer), request, observer);
  await crawler.run();
  return crawler.modules;
}
