import { realpathSync } from 'node:fs';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { isFile } from '../../src/platform/files.js';
import { isOwnFile } from '../../src/platform/installation.js';
import { isDependency } from '../../src/source/location.js';
import { toPath } from '../../src/source/stack.js';
import { safeGet } from '../../src/values/kinds.js';
import { needsCompiler, readManifest } from './format.js';
import type { Projects } from './tsconfig.js';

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

/** The rules that TypeScript projects rely on and Node lacks. Whatever they do not find is left to Node. */
export class SpecifierResolver {
  private readonly found = new Map<string, string>();

  constructor(
    private readonly projects: Projects,
    private readonly root: string,
  ) {}

  /** The real path of the file that a path or a tsconfig alias names. */
  find(specifier: string, importer: string): string | undefined {
    if (isOwnFile(importer) || (isDependency(importer) && !needsCompiler(importer))) return undefined;
    const project = this.projects.forFile(importer);
    const sourceFirst = needsCompiler(importer) || project.allowJs === true;
    if (isPath(specifier)) {
      const path = resolve(dirname(importer), specifier);
      return this.probe(/(^|\/)\.{0,2}$/.test(specifier) ? `${path}/` : path, sourceFirst);
    }
    if (isDependency(importer)) return undefined;
    // tsx applies the aliases of the folder that it was started in to every file.
    for (const source of new Set([project, this.projects.forFolder(this.root)])) {
      for (const path of this.projects.expandAlias(source, specifier)) {
        const file = this.probe(path, sourceFirst);
        if (file) return file;
      }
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
