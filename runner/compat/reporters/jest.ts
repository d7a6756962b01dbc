// The reporter that `decotest compare` loads into Jest.

import { basename } from 'node:path';
import { type Results, writeResults } from './exchange.js';

interface Test {
  readonly path: string;
  readonly context: { config: { displayName?: { name: string }; rootDir: string } };
}

interface FileResult {
  readonly testExecError?: { message?: string };
  readonly failureMessage?: string | null;
  readonly testResults: { ancestorTitles: string[]; title: string; status: string; failureMessages: string[] }[];
}

export default class JestReporter {
  private readonly results: Results = { tests: [], errors: [] };

  onTestResult({ path, context: { config } }: Test, { testExecError, failureMessage, testResults }: FileResult): void {
    const at = { file: path, project: config.displayName?.name ?? basename(config.rootDir) };
    if (testExecError) this.results.errors.push({ ...at, message: testExecError.message || (failureMessage ?? '') });
    for (const { ancestorTitles, title, status, failureMessages } of testResults)
      this.results.tests.push({
        ...at,
        names: [...ancestorTitles, title],
        verdict: status === 'passed' || status === 'failed' ? status : 'skipped',
        message: failureMessages[0],
      });
  }

  onRunComplete(): void {
    writeResults(this.results);
  }
}
