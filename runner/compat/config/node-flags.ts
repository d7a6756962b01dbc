// Sorts the Node flags from a `test` script or from Mocha's config.

/** Modules that register a compiler or a resolver, which decotest's loader makes unnecessary. */
const COMPILER =
  /^(ts-node|tsx|ts-mocha|esm|esbuild-(register|runner)|@babel\/register|babel-register|@swc(-node)?\/register|sucrase|jiti|tsconfig-paths|source-map-support|@esbuild-kit\/\w+-loader)(\/|$)/;
/** Flags that decotest's loader or its own options replace. */
const REPLACED = /^--(inspect|debug|watch|.*specifier-resolution|.*-types$)/;

export interface NodeFlags {
  /** The modules of `--require` and `--import`, and those of `--loader`, without any compilers. */
  readonly preloads: string[];
  readonly loaders: string[];
  readonly compilers: string[];
  readonly others: string[];
}

/** @param flags Each flag is one string, with its value after `=`. */
export function sortNodeFlags(flags: readonly string[]): NodeFlags {
  const sorted: NodeFlags = { preloads: [], loaders: [], compilers: [], others: [] };
  for (const flag of flags) {
    const [, kind, name = ''] = /^--(?:experimental-)?(import|require|loader)[= ](.*)/.exec(flag) ?? [];
    if (kind) sorted[COMPILER.test(name) ? 'compilers' : kind === 'loader' ? 'loaders' : 'preloads'].push(name);
    else if (!REPLACED.test(flag)) sorted.others.push(flag);
  }
  return sorted;
}
