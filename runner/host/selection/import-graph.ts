import { realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { isFile, isWithin, realPathOf, statOf } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { hostLoader } from '../../config/loader-options.js';
import type { Project } from '../../config/project.js';
import { UsageError } from '../../config/usage-error.js';
import { globMatcher } from '../../modules/inputs/globs.js';
import { ToolError } from '../../modules/inputs/tool.js';
import type { Loader } from '../../modules/loader/loader.js';
import { findPackage, isPath, type SpecifierResolver } from '../../modules/resolver/resolve.js';
import { builtPackageOf, withLinkedDependencies } from './linked-packages.js';

// Patterns, not a parser: a file that does not parse still has its imports, and a false match only reruns too much.
// Each looks ahead, so that a false match cannot swallow a true one.
const IMPORT =
  /\b(?:from|import|require|URL|toMatchFileSnapshot)(?=\s*\(?\s*(?:\/\*.*?\*\/\s*)?(['"`])((?:(?!\1)[^\n]){1,500})\1)/g;
const RELATIVE_PATH = /(['"`])(?=(\.\.?\/(?:(?!\1)[^\n]){1,500})\1)/g;
const TYPE_IMPORT =
  /\b(?:import|export)\s+type\s*(?:\{[^}]*\}|\*(?:\s*as\s+[\w$]+)?|\s(?!from\b)[\w$]+)\s*from\s*(['"]).*?\1/g;
const COMPUTED_IMPORT =
  /(?<![.\w$])(?:import|require)\((?!\s*(?:\/\*.*?\*\/\s*)?(?:'[^']*'|"[^"]*"|`[^`$]*`)\s*[,)])(?!\))/;
/** The `inputs` of a fixture. Without a list of literals, they could be any files. */
const INPUTS = /\binputs\s*:\s*(\[(?:\s*(?:'[^'\n]*'|"[^"\n]*"),?)*\s*\])?/g;
const SCRIPT = /\.([cm]?[jt]sx?|vue|svelte)$/;

interface Imports {
  readonly files: string[];
  /** The folders that it names, and those of linked packages whose entry point cannot be resolved. */
  readonly folders: string[];
  /** The `inputs` of its fixtures, as the subjects of `glob:` keys. */
  readonly globs: string[];
  /** The base names of the specifiers that do not resolve, such as those of a deleted file. */
  readonly missing: string[];
  /** Whether the file has an `import(name)`, which could load anything. */
  isComputed: boolean;
}

function stemOf(path: string): string {
  return basename(path).replace(/\.([cm]?[jt]sx?|json)$/, '');
}

/** Who imports what in the project as it is now, read from the sources. Installed packages are left out. */
export class ImportGraph {
  /** The files that are imported, and not just named in a string. A test may itself write those that are only named. */
  readonly imported = new Set<string>();
  private readonly imports = new Map<string, Imports>();
  private readonly resolver: SpecifierResolver;

  private readonly loader: Loader;

  constructor(
    private readonly project: Project,
    private readonly entries: readonly string[],
  ) {
    this.loader = hostLoader(project);
    this.resolver = this.loader.resolver;
    this.prepare();
    this.add(entries);
  }

  /** What the plug-ins have read, on which every module depends. */
  get commonFiles(): string[] {
    return this.loader.plugins.with('commonFiles').flatMap((plugin) => plugin.commonFiles());
  }

  get globs(): string[] {
    return [...this.imports.values()].flatMap(({ globs }) => globs.filter((glob) => !glob.includes('\0**\0')));
  }

  /** All files in the graph. */
  get files(): string[] {
    return [...this.imports.keys()];
  }

  /** Adds these files and all that they import, however indirectly. */
  add(entries: readonly string[]): void {
    const pending = [...entries];
    for (let file = pending.pop(); file !== undefined; file = pending.pop()) {
      if (this.imports.has(file)) continue;
      const imports = this.read(file);
      this.imports.set(file, imports);
      pending.push(...imports.files);
    }
  }

  /** Reads modified files again. Not for new files, which may change what other files' imports resolve to. */
  refresh(files: readonly string[]): void {
    this.prepare();
    this.add(files.filter((file) => this.imports.delete(file)));
  }

  private prepare(): void {
    try {
      this.loader.prepare(this.entries);
    } catch (thrown) {
      if (!(thrown instanceof ToolError)) throw thrown;
      throw new UsageError(thrown.message);
    }
  }

  /** The changed files, and all that import one of them, however indirectly. */
  dependentsOf(changed: readonly string[]): Set<string> {
    const deleted = new Set(
      changed
        .filter((file) => !isFile(file))
        .flatMap((file) => [stemOf(file), ...(stemOf(file) === 'index' ? [basename(dirname(file)), '.', '..'] : [])]),
    );
    const anyModule = changed.some((file) => SCRIPT.test(file) || file.endsWith('.json'));
    // A submodule or a link stands for all that is in it, and a deleted `a.ts` may have hidden `a.js` or `a/index.ts`.
    const prefixes = changed.flatMap((path) => {
      const stats = statOf(path);
      const stem = join(dirname(path), stemOf(path));
      return stats?.isDirectory() ? realpathSync.native(path) + sep : stats ? [] : [`${stem}.`, join(stem, 'index.')];
    });
    const isBehind = (file: string): boolean =>
      prefixes.some(
        (prefix) => file.startsWith(prefix) && (prefix.endsWith(sep) || /^\w+$/.test(file.slice(prefix.length))),
      );
    const importers = new Map<string, string[]>();
    const affected = new Set(changed);
    for (const [file, { files, folders, globs, missing, isComputed }] of this.imports) {
      for (const imported of files) {
        if (!importers.has(imported)) importers.set(imported, []);
        importers.get(imported)?.push(file);
      }
      const inFolder = folders.some((folder) => changed.some((other) => other.startsWith(folder + sep)));
      if (
        inFolder ||
        globs.some((glob) => changed.some(globMatcher(glob))) ||
        isBehind(file) ||
        (isComputed && anyModule) ||
        missing.some((stem) => deleted.has(stem))
      )
        affected.add(file);
    }
    for (const file of affected) for (const importer of importers.get(file) ?? []) affected.add(importer);
    return affected;
  }

  private read(file: string): Imports {
    const text = SCRIPT.test(file) && isFile(file) ? readSource(file).replace(TYPE_IMPORT, '') : '';
    const imports: Imports = {
      files: [],
      folders: [],
      globs: this.globsIn(file, text),
      missing: [],
      isComputed: false,
    };
    imports.files.push(...this.loader.plugins.with('dependenciesOf').flatMap((plugin) => plugin.dependenciesOf(file)));
    imports.isComputed = COMPUTED_IMPORT.test(text);
    // A config that names a folder or a module, as an alias does, only says where it is. One that names data may read it.
    const isConfig = this.project.commonFiles.includes(file) && !this.project.globalSetups?.includes(file);
    for (const [keyword, , given = ''] of [...text.matchAll(IMPORT), ...text.matchAll(RELATIVE_PATH)]) {
      const isImport = /^(from|import|require)$/.test(keyword);

      const specifier = given.replace(/\?.*/, '');
      if (isBuiltin(specifier) || /^decotest(\/|$)/.test(specifier)) continue;
      const found = this.find(specifier, file);
      if (isConfig && !isImport && (!found || SCRIPT.test(found))) continue;
      const named = resolve(dirname(file), specifier);
      // A folder that holds the file itself is only a starting point for other paths.
      if (!found && (keyword === 'URL' || isPath(specifier)) && !isWithin(file, named) && statOf(named)?.isDirectory())
        imports.folders.push(realPathOf(named));
      const installed = found || isPath(specifier) ? undefined : findPackage(specifier, file);
      const target = found ?? (installed && realpathSync.native(installed));
      if (!target) imports.missing.push(stemOf(specifier));
      else if (isDependency(target) || isOwnFile(target)) continue;
      else if (found) imports.files.push(found);
      if (found && isImport) this.imported.add(found);
      const linked =
        target &&
        !isDependency(target) &&
        !isOwnFile(target) &&
        (found ? builtPackageOf(found, file, this.project.root) : target);
      if (linked) imports.folders.push(...withLinkedDependencies(linked));
    }
    return imports;
  }

  private globsIn(file: string, text: string): string[] {
    if (!/@(\w+\.)?fixture\b/.test(text)) return [];
    return Array.from(text.matchAll(INPUTS), ([, list]) =>
      list ? Array.from(list.matchAll(/(['"])(.*?)\1/g), ([, , pattern]) => pattern) : '**',
    )
      .flat()
      .map((pattern) => `${this.project.folder}\0${pattern}\0${dirname(file)}`);
  }

  private find(specifier: string, importer: string): string | undefined {
    // `new URL('data.txt', import.meta.url)` needs no dot before it.
    const beside = resolve(dirname(importer), specifier);
    try {
      return this.resolver.resolve(specifier, importer);
    } catch {
      return isFile(beside) ? beside : undefined;
    }
  }
}
