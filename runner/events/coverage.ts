// The coverage settings that a shard's report carries to `decotest merge`.

export const MEASURES = ['lines', 'statements', 'functions', 'branches'] as const;

export const FORMATS = [
  'clover',
  'cobertura',
  'html',
  'html-spa',
  'json',
  'json-summary',
  'lcov',
  'lcovonly',
  'none',
  'teamcity',
  'text',
  'text-lcov',
  'text-summary',
] as const;

/** The minimum percentage of each measure. */
export type Minimums = Partial<Record<(typeof MEASURES)[number], number>>;

/** The minimums over all files. Any other key is a folder or glob, with the minimums over its files. */
export type Thresholds = Minimums | (Minimums & { [glob: string]: Minimums | number | undefined });

/** The name of one of Istanbul's report formats. */
export type CoverageFormat = (typeof FORMATS)[number];

export type CoverageReporter = CoverageFormat | readonly [CoverageFormat, Readonly<Record<string, unknown>>?];
