/** The names of test files, as a glob and as a test of one path. */
export const TEST_FILE_GLOB = '**/*.{test,spec}.{ts,tsx,mts,cts,js,jsx,mjs,cjs}';

export function isTestFile(path: string): boolean {
  return /\.(test|spec)\.([cm]?[jt]s|[jt]sx)$/.test(path);
}

export function importsDecotest(source: string): boolean {
  return /\b(from|import|require)\s*\(?\s*['"]decotest(\/\w+)?['"]/.test(source);
}
