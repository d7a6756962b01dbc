import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { CoverageMap } from 'istanbul-lib-coverage';
import { isFile, readIfPresent, removeFolder, writeAtomically } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { readSource } from '../../../src/source/syntax.js';
import type { CoverageFormat, CoverageReporter } from '../../events/coverage.js';

const contexts = lazyModule<typeof import('istanbul-lib-report')>('istanbul-lib-report');
const reports = lazyModule<typeof import('istanbul-reports')>('istanbul-reports');

const DEFAULT_REPORTERS: readonly CoverageReporter[] = ['text', ['text', { file: 'coverage.txt' }], 'lcovonly', 'html'];
/** The formats that go to the terminal unless they are given a `file`. */
const TEXT_FORMATS: readonly CoverageFormat[] = ['text', 'text-summary', 'text-lcov', 'teamcity'];
/** Istanbul's name for the terminal, in place of a file. */
const STDOUT = '-';
const TABLE_WIDTH = 120;

/** A source file may be missing on the machine that merges the shards. */
const sourceFinder = (path: string): string => (isFile(path) ? readSource(path) : '');

function isPrinted(reporter: CoverageReporter): boolean {
  const [name, { file } = {}] = typeof reporter === 'string' ? [reporter] : reporter;
  return file === STDOUT || (!file && TEXT_FORMATS.includes(name));
}

/** Those that write no file. */
export function printedReporters(reporters: readonly CoverageReporter[] = DEFAULT_REPORTERS): CoverageReporter[] {
  return reporters.filter(isPrinted);
}

/** Writes the reports, and returns the text for the terminal. Other files in the directory are left alone. */
export function writeReports(
  coverageMap: CoverageMap,
  root: string,
  directory: string,
  reporters: readonly CoverageReporter[] = DEFAULT_REPORTERS,
): string {
  // Istanbul's writes are not atomic, so it writes to a temporary folder first.
  const tempFolder = mkdtempSync(join(tmpdir(), 'decotest-coverage-'));
  try {
    const dir = join(tempFolder, 'reports');
    mkdirSync(dir);
    const context = contexts().createContext({ dir, coverageMap, sourceFinder });
    let printed = '';
    for (const reporter of reporters) {
      const [name, options = {}] = typeof reporter === 'string' ? [reporter] : reporter;

      // 'text-lcov' is 'lcovonly' that ignores `file`.
      const report = reports().create(name === 'text-lcov' ? 'lcovonly' : name, {
        maxCols: TABLE_WIDTH,
        ...options,
        projectRoot: resolve(root, String(options.projectRoot ?? '.')),
        // Istanbul would write to stdout itself, which would corrupt a JSON or JUnit report there.
        ...(isPrinted(reporter) && { file: '../stdout' }),
      });
      report.execute(context);
      if (isPrinted(reporter)) printed += readIfPresent(join(tempFolder, 'stdout')) ?? '';
      rmSync(join(tempFolder, 'stdout'), { force: true });
    }
    for (const name of readdirSync(dir, { recursive: true, encoding: 'utf8' })) {
      if (isFile(join(dir, name))) writeAtomically(join(directory, name), readFileSync(join(dir, name)));
    }
    return printed;
  } finally {
    removeFolder(tempFolder);
  }
}
