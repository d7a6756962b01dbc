/** The default glob for test files. `isTestFile` matches the same names. */
export const TEST_FILE_GLOB = '**/*.{test,spec}.{ts,tsx,mts,cts,js,jsx,mjs,cjs}';

export function isTestFile(path: string): boolean {
  return /\.(test|spec)\.([cm]?[jt]s|[jt]sx)$/.test(path);
}

export function importsDecotest(source: string): boolean {
  return /\b(from|import|require)\s*\(?\s*['"]decotest(\/\w+)?['"]/.test(source);
}
