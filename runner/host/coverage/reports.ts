import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { CoverageMap } from 'istanbul-lib-coverage';
import { isFile, removeFolder, writeAtomically } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { readSource } from '../../../src/source/syntax.js';

const contexts = lazyModule<typeof import('istanbul-lib-report')>('istanbul-lib-report');
const reports = lazyModule<typeof import('istanbul-reports')>('istanbul-reports');

const TABLE = 'coverage.txt';
const TABLE_WIDTH = 120;

/** A source file may be missing on the machine that merges the shards. */
const sourceFinder = (path: string): string => (isFile(path) ? readSource(path) : '');

/** Writes lcov.info, the HTML report and the text table, and returns the table. Other files are left alone. */
export function writeReports(coverageMap: CoverageMap, root: string, directory: string): string {
  // Istanbul's writes are not atomic, so it writes to a temporary folder first.
  const tempFolder = mkdtempSync(join(tmpdir(), 'decotest-coverage-'));
  try {
    const context = contexts().createContext({ dir: tempFolder, coverageMap, sourceFinder });
    reports().create('text', { file: TABLE, maxCols: TABLE_WIDTH }).execute(context);
    reports().create('lcovonly', { projectRoot: root }).execute(context);
    reports().create('html').execute(context);
    for (const name of readdirSync(tempFolder, { recursive: true, encoding: 'utf8' })) {
      if (isFile(join(tempFolder, name))) writeAtomically(join(directory, name), readFileSync(join(tempFolder, name)));
    }
    return readFileSync(join(tempFolder, TABLE), 'utf8');
  } finally {
    removeFolder(tempFolder);
  }
}
