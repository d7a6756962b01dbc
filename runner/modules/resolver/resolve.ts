import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { findUp, isFile } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency } from '../../../src/source/location.js';
import { isDeclarationFile, needsCompiler, readManifest } from './format.js';
import { BUILT_FIRST, EXTENSION_ALIASES, findPackageSource } from './package-files.js';
import type { Tsconfigs } from './tsconfig.js';

const SOURCE_FIRST = ['.ts', '.tsx', '.jsx', '.js', '.json'];

export function isPath(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier);
}

/** The folder of the installed package that a bare specifier names. */
export function findPackage(specifier: string, importer: string): string | undefined {
  return findUp(dirname(importer), `node_modules/${/^(@[^/]+\/)?[^/]*/.exec(specifier)?.[0]}`);
}

export type ResolveHook = (specifier: string, importer: string, resolver: SpecifierResolver) => string | undefined;

export type LocateHook = (specifier: string, importer: string, kind: 'import' | 'require') => string | undefined;

/** Finds the module that a specifier means, for `import` and `require` alike. */
export class SpecifierResolver {
  private readonly found = new Map<string, string>();

  constructor(
    readonly tsconfigs: Tsconfigs,
    private readonly root: string,
    private readonly hook: ResolveHook,
    private readonly locate?: LocateHook,
  ) {}

  /**
   * Tries the plug-ins, then TypeScript's rules, then Node's, and last the source of a file that Node misses.
   * Returns a path, or what Node returns for a built-in module or a URL. Throws Node's error if nothing is found.
   */
  resolve(
    given: string,
    importer: string,
    kind: 'import' | 'require' = 'require',
    askNode: (specifier: string) => string = (specifier) => createRequire(importer).resolve(specifier),
  ): string {
    const specifier = this.rewrite(given, importer);
    const located = this.locate?.(specifier, importer, kind);
    if (located) return located;
    // Packages are written for Node's rules, and often probe for optional ones that are not there.
    const isForNode = kind === 'require' && isDependency(importer) && !needsCompiler(importer);
    const found = isForNode || isBuiltin(specifier) ? undefined : this.findRewritten(specifier, importer);
    if (found) return found;
    try {
      return askNode(specifier);
    } catch (thrown) {
      const source = isPath(specifier)
        ? this.findRewritten(specifier, importer)
        : !isForNode && findPackageSource(specifier, importer, kind);
      if (source) return source;
      throw thrown;
    }
  }

  private rewrite(specifier: string, importer: string): string {
    return (isOwnFile(importer) ? undefined : this.hook(specifier, importer, this)) ?? specifier;
  }

  /** Expands a specifier by `paths` and `baseUrl`. As in tsx, the root tsconfig applies to all project files. */
  aliasesOf(specifier: string, importer: string): string[] {
    const { tsconfigs } = this;
    const sources = new Set([
      tsconfigs.forFile(importer),
      tsconfigs.forFolder(dirname(importer)),
      tsconfigs.forFolder(this.root),
    ]);
    return isDependency(importer) ? [] : [...sources].flatMap((source) => tsconfigs.expandAlias(source, specifier));
  }

  /** The real path of the file that a path or a tsconfig alias names. */
  find(specifier: string, importer: string): string | undefined {
    return this.findRewritten(this.rewrite(specifier, importer), importer);
  }

  private findRewritten(specifier: string, importer: string): string | undefined {
    if (isOwnFile(importer)) return undefined;
    const project = this.tsconfigs.forFile(importer);
    const sourceFirst = needsCompiler(importer) || project.allowJs === true;
    if (isPath(specifier)) {
      const path = resolve(dirname(importer), specifier);
      return this.probe(/(^|\/)\.{0,2}$/.test(specifier) ? `${path}/` : path, sourceFirst);
    }
    for (const path of this.aliasesOf(specifier, importer)) {
      const file = this.probe(path, sourceFirst, true);
      if (file) return file;
    }
    return undefined;
  }

  /**
   * Returns the real path of the file for a path, trying extensions and index files.
   * @param isAlias The path is from tsconfig's `paths`, where a declaration file only types the package that runs.
   */
  probe(path: string, sourceFirst: boolean, isAlias = false): string | undefined {
    const key = `${Number(sourceFirst)}${Number(isAlias)}${path}`;
    if (this.found.has(key)) return this.found.get(key);
    for (const candidate of candidates(path, sourceFirst)) {
      if (!isFile(candidate) || (isAlias && isDeclarationFile(candidate))) continue;
      const file = realpathSync.native(candidate);
      this.found.set(key, file);
      return file;
    }
    return undefined;
  }
}

function* candidates(path: string, sourceFirst: boolean): Generator<string> {
  const implied = sourceFirst && !isDependency(path) ? SOURCE_FIRST : BUILT_FIRST;
  if (!path.endsWith('/')) {
    const extension = extname(path);
    const alternatives = EXTENSION_ALIASES[extension];
    if (!sourceFirst || !alternatives) yield path;
    if (alternatives) yield* alternatives.map((other) => path.slice(0, -extension.length) + other);
    yield* implied.map((added) => path + added);
  }
  const manifest = join(path, 'package.json');
  const main = isFile(manifest) ? readManifest(manifest).main : undefined;
  if (typeof main === 'string' && resolve(path, main).length > resolve(path).length)
    yield* candidates(resolve(path, main), false);
  yield* implied.map((added) => join(path, `index${added}`));
}
