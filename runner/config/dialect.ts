// How modules are found and compiled where another runner's settings have a say. All of it is plain data.

/** A specifier that matches `pattern` is replaced, as by `String.replace`, with the first target that exists. */
export interface Alias {
  readonly pattern: string;
  readonly targets: readonly string[];
  /** A pattern of the importers that it does not apply to. */
  readonly excludeImporters?: string;
  /** It applies only to what no installed package answers to. */
  readonly isFallback?: boolean;
}

/** Compiler options for the files in one folder, or for one file. */
export interface TsconfigOverride {
  readonly within: string;
  /** Takes the place of the nearest one. */
  readonly tsconfig?: string;
  /** Laid over the tsconfig's. */
  readonly options: Readonly<Record<string, unknown>>;
}

export interface Dialect {
  /** The format of the project's files, whatever their package.json says. Its ES modules have `require` too. */
  readonly format?: 'module' | 'commonjs';
  /** The object whose `mock` calls run before the imports. */
  readonly hoists?: 'vi' | 'jest';
  /** The first that fits a file counts. */
  readonly tsconfigOverrides: readonly TsconfigOverride[];
}
