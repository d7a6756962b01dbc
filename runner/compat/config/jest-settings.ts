// Sorts each key of Jest's resolved configs: it is applied, it cannot change a verdict, or it is a doubt.

import type { IgnoredSetting } from './project.js';
import { changedSettings, type Raw } from './reading.js';

/** The settings that are passed to Jest's own libraries in the workers. */
export const FORWARDED =
  'clearMocks resetMocks restoreMocks resetModules fakeTimers snapshotFormat injectGlobals globals';
/** Jest itself applies these, when it is asked to find, resolve or transform files. */
const LEFT_TO_JEST = `rootDir roots cwd projects testMatch testRegex testPathIgnorePatterns testPathPattern testPathPatterns nonFlagArgs
  runTestsByPath findRelatedTests modulePathIgnorePatterns moduleFileExtensions moduleNameMapper modulePaths moduleDirectories resolver
  haste transform transformIgnorePatterns cache cacheDirectory`;
const APPLIED = `${FORWARDED} ${LEFT_TO_JEST} setupFiles setupFilesAfterEnv testEnvironment testEnvironmentOptions testURL timers testTimeout
  snapshotSerializers snapshotResolver globalSetup globalTeardown displayName extensionsToTreatAsEsm maxWorkers maxConcurrency runInBand bail
  passWithNoTests ci updateSnapshot testNamePattern randomize seed collectCoverage collectCoverageFrom coveragePathIgnorePatterns
  coverageThreshold`;
/** `errorOnDeprecated` is read only by jest-jasmine2, and `unmockedModulePathPatterns` only with `automock`. Both of those are doubts. */
const HARMLESS = `id name verbose silent json outputFile useStderr reporters testResultsProcessor notify notifyMode expand noStackTrace
  logHeapUsage showSeed slowTestThreshold testLocationInResults testFailureExitCode prettierPath replname coverageDirectory
  coverageProvider coverageReporters forceCoverageMatch watch watchAll watchman watchPlugins watchPathIgnorePatterns onlyChanged
  onlyFailures lastCommit changedSince changedFilesWithAncestor dependencyExtractor skipNodeResolution skipFilter detectOpenHandles
  openHandlesTimeout forceExit workerIdleMemoryLimit workerGracefulExitTimeout workerThreads sandboxInjectedGlobals
  extraGlobals waitForUnhandledRejections errorOnDeprecated unmockedModulePathPatterns`;

const ALLOW = "set allow: ['ignored-setting']";
const FIXES: Readonly<Record<string, string>> = {
  automock: 'name each module that must be mocked in a jest.mock()',
  shard: `pass --shard to decotest, and ${ALLOW}`,
  filter: `decotest runs the files that it would leave out too; list those in decotest's \`exclude\`, and ${ALLOW}`,
  testSequencer: `decotest orders the files itself; if the tests pass in any order, ${ALLOW}`,
  detectLeaks: `decotest does not look for leaks; keep a Jest run for that, and ${ALLOW}`,
};

export function ignoredIn(config: Raw, defaults: Raw): IgnoredSetting[] {
  return changedSettings(config, defaults, `${APPLIED} ${HARMLESS}`).map((key) => ({
    what: `the setting \`${key}\``,
    fix: FIXES[key],
  }));
}
