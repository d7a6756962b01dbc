// Compiles files with the transformers of the project's own Jest, which run in the tool process.

import { dirname, extname, join } from 'node:path';
import { foldersUpFrom, isFile } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { importsDecotest } from '../../../src/source/test-files.js';
import type { Plugin, PluginContext } from '../compiler/plugin.js';
import { filesAmong } from '../inputs/inputs.js';
import { type Format, Formats, readManifest } from '../resolver/format.js';
import { ModuleStore } from './module-store.js';

/** How to start the project's Jest. */
export interface JestSource {
  readonly cwd: string;
  readonly env?: Readonly<Record<string, string>>;
  readonly args: readonly string[];
}

export interface JestTransformOptions extends JestSource {
  /** The project's position among Jest's. */
  readonly project: number;
  readonly rootDir: string;
  /** The patterns of Jest's `transform`, in order. `isDefault` marks babel-jest without options. */
  readonly transforms: readonly { readonly pattern: string; readonly isDefault: boolean }[];
  readonly ignoredPatterns: readonly string[];
  /** Files that Jest itself loads, without transforming them. */
  readonly exempt: readonly string[];
  /** Jest's `extensionsToTreatAsEsm`, or undefined if it runs everything as CommonJS. */
  readonly moduleExtensions?: readonly string[];
  readonly usesCache: boolean;
}

const BABEL_CONFIGS = ['.babelrc', 'babel.config'].flatMap((name) =>
  ['', '.js', '.cjs', '.mjs', '.json', '.ts', '.cts', '.mts'].map((ending) => name + ending),
);

/** Decides which files go to a transformer, and in which format Jest runs them. */
export class TransformRules {
  private readonly formats = new Formats();
  private readonly hasConfig = new Map<string, boolean>();
  private readonly ignored: RegExp[];
  private readonly transforms: { pattern: RegExp; isDefault: boolean }[];

  constructor(private readonly options: JestTransformOptions) {
    this.ignored = options.ignoredPatterns.map((pattern) => new RegExp(pattern));
    this.transforms = options.transforms.map((entry) => ({ ...entry, pattern: new RegExp(entry.pattern) }));
  }

  /** Returns undefined for a file that is left to decotest's compiler, or to Node. */
  formatOf(file: string): Format | undefined {
    const { exempt, moduleExtensions, rootDir } = this.options;
    if (this.ignored.some((pattern) => pattern.test(file)) || /\.(json|node)$/.test(file)) return undefined;
    const transform = this.transforms.find(({ pattern }) => pattern.test(file));
    if (!transform || isOwnFile(file) || exempt.includes(file) || !isFile(file)) return undefined;
    // Without a config, Babel only hoists mocks, and decotest's compiler does that too.
    if (transform.isDefault && ![rootDir, dirname(file)].some((folder) => this.isUnderBabelConfig(folder)))
      return undefined;
    // decotest's own tests need its decorator metadata, and their parameter names as written.
    if (!isDependency(file) && importsDecotest(readSource(file))) return undefined;
    if (!moduleExtensions) return 'commonjs';
    if (moduleExtensions.includes(extname(file))) return 'module';
    return /\.m?js$/.test(file) ? this.formats.of(file) : 'commonjs';
  }

  /** Babel looks no further up than the nearest package.json. */
  private isUnderBabelConfig(start: string): boolean {
    for (const folder of foldersUpFrom(start)) {
      const manifest = join(folder, 'package.json');
      if (!this.hasConfig.has(folder))
        this.hasConfig.set(
          folder,
          BABEL_CONFIGS.some((name) => isFile(join(folder, name))) ||
            (isFile(manifest) && readManifest(manifest).babel !== undefined),
        );
      if (this.hasConfig.get(folder)) return true;
      if (isFile(manifest)) break;
    }
    return false;
  }
}

export function jestTransformPlugin(options: JestTransformOptions, context: PluginContext): Plugin {
  const store = new ModuleStore('Jest', options, context);
  const rules = new TransformRules(options);
  const formats = new Map<string, Format | undefined>();
  /** The files that tests have asked for. Jest does not transform the packages that only it or the DOM needs. */
  const reached = new Set<string>();
  const formatOf = (file: string): Format | undefined => {
    if (isDependency(file) && !reached.has(file)) return undefined;
    if (!formats.has(file)) formats.set(file, rules.formatOf(file));
    return formats.get(file);
  };
  return {
    name: 'jest-transform',
    formatOf,
    located: (file) => reached.add(file),
    prepare(files) {
      const own = files.filter((file) => rules.formatOf(file));
      if (own.length > 0) store.prepare(own);
    },
    dependenciesOf: (file) => store.dependenciesOf(file),
    // A type checker reads every module, but the import graph already says which tests those affect.
    commonFiles: () => filesAmong(store.index.inputs).filter((file) => !(file in store.index.modules)),
    cacheKey: (file) => (formatOf(file) ? store.moduleOf(file).digest : undefined),
    transform({ file }) {
      const { code, map } = store.outputOf(file);
      return { file, source: code, map, isFinished: true };
    },
  };
}
