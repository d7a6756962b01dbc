/** Tests by file: some ids, or all that the file has. */
export type TestSet = Map<string, ReadonlySet<string> | 'all'>;
