import { realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { findUp, isFile } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency } from '../../../src/source/location.js';
import { toPath } from '../../../src/source/stack.js';
import { safeGet } from '../../../src/values/kinds.js';
import type { Alias } from '../../config/dialect.js';
import { needsCompiler, readManifest } from './format.js';
import type { Tsconfigs } from './tsconfig.js';

/** What a specifier's extension may stand for, the TypeScript file first. */
const STANDS_FOR: Readonly<Record<string, readonly string[]>> = {
  '.js': ['.ts', '.tsx', '.js', '.jsx'],
  '.jsx': ['.tsx', '.ts', '.jsx', '.js'],
  '.mjs': ['.mts', '.mjs'],
  '.cjs': ['.cts', '.cjs'],
};
const SOURCE_FIRST = ['.ts', '.tsx', '.jsx', '.js', '.json'];
const BUILT_FIRST = ['.js', '.json', '.ts', '.tsx', '.jsx'];

export function isPath(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier);
}

function isInstalled(specifier: string, importer: string): boolean {
  const name = /^(@[^/]+\/)?[^/]*/.exec(specifier)?.[0];
  return isBuiltin(specifier) || findUp(dirname(importer), `node_modules/${name}`) !== undefined;
}

/** The rules that TypeScript projects rely on and Node lacks. Whatever they do not find is left to Node. */
export class SpecifierResolver {
  private readonly aliases: {
    pattern: RegExp;
    targets: readonly string[];
    excludeImporters?: RegExp;
    isFallback?: boolean;
  }[] = [];
  private readonly found = new Map<string, string>();

  constructor(
    readonly tsconfigs: Tsconfigs,
    private readonly root: string,
    aliases: readonly Alias[] = [],
  ) {
    this.addAliases(aliases);
  }

  /** They come after those that it has. */
  addAliases(aliases: readonly Alias[]): void {
    for (const { pattern, excludeImporters, ...rest } of aliases)
      this.aliases.push({
        ...rest,
        pattern: new RegExp(pattern),
        excludeImporters: excludeImporters ? new RegExp(excludeImporters) : undefined,
      });
  }

  /** What the first alias of the settings that fits makes of a specifier: a path, or another specifier. */
  unalias(specifier: string, importer: string): string {
    const alias = this.aliases.find(
      ({ pattern, excludeImporters }) => pattern.test(specifier) && !excludeImporters?.test(importer),
    );
    if (!alias || isOwnFile(importer) || (alias.isFallback && isInstalled(specifier, importer))) return specifier;
    const targets = alias.targets.map((target) => specifier.replace(alias.pattern, target));
    return (
      targets.find((target) => !isPath(target) || this.probe(resolve(dirname(importer), target), true)) ??
      (targets[0] as string)
    );
  }

  /** The paths that tsconfigs make of a specifier. tsx applies those of the folder that it was started in to every file. */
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
  find(given: string, importer: string): string | undefined {
    if (isOwnFile(importer)) return undefined;
    const specifier = this.unalias(given, importer);
    const project = this.tsconfigs.forFile(importer);
    const sourceFirst = needsCompiler(importer) || project.allowJs === true;
    if (isPath(specifier)) {
      const path = resolve(dirname(importer), specifier);
      return this.probe(/(^|\/)\.{0,2}$/.test(specifier) ? `${path}/` : path, sourceFirst);
    }
    for (const path of this.aliasesOf(specifier, importer)) {
      const file = this.probe(path, sourceFirst);
      if (file) return file;
    }
    return undefined;
  }

  /** Node names the file that it missed, having applied `exports`, `imports` or `main`; its source may be there. */
  recover(error: unknown): string | undefined {
    if (!/^(ERR_)?MODULE_NOT_FOUND$|^ERR_UNSUPPORTED_DIR_IMPORT$/.test(String(safeGet(error, 'code'))))
      return undefined;
    const named =
      safeGet(error, 'url') ??
      /^(?:Cannot find (?:module|package)|Directory import) '([^']+)'/.exec(String(safeGet(error, 'message')))?.[1];
    const path = typeof named === 'string' ? toPath(named).replace(/package\.json$/, '') : '';
    if (!isAbsolute(path)) return undefined;
    // Where `main` is missing, Node reports the index file that it tried last.
    return this.probe(path, false) ?? (path.endsWith('index.js') ? this.probe(`${dirname(path)}/`, false) : undefined);
  }

  private probe(path: string, sourceFirst: boolean): string | undefined {
    const key = `${Number(sourceFirst)}${path}`;
    let file = this.found.get(key);
    if (!file) {
      for (const candidate of candidates(path, sourceFirst)) {
        if (!isFile(candidate)) continue;
        file = realpathSync.native(candidate);
        this.found.set(key, file);
        break;
      }
    }
    return file;
  }
}

function* candidates(path: string, sourceFirst: boolean): Generator<string> {
  const implied = sourceFirst && !isDependency(path) ? SOURCE_FIRST : BUILT_FIRST;
  if (!path.endsWith('/')) {
    const extension = extname(path);
    const alternatives = STANDS_FOR[extension];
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
