import type { RunOptions } from '../config/options.js';

export interface Flag {
  readonly name: string;
  readonly short?: string;
  /** What the help calls its value; a switch has none. */
  readonly value?: string;
  /** What a switch may be given after `=`. */
  readonly mayHave?: string;
  /** The option of `run()` that it sets; the command reads the others itself. */
  readonly option?: keyof RunOptions;
  readonly help: string;
}

export const FLAG_GROUPS: Readonly<Record<string, readonly Flag[]>> = {
  Select: [
    {
      name: 'filter',
      short: 't',
      value: 'TEXT|/regex/',
      option: 'filter',
      help: 'run the tests whose suite and name match; repeatable',
    },
    {
      name: 'tag',
      value: 'TAG',
      option: 'tag',
      help: "run the tests with this tag, or with '!TAG' those without; repeatable",
    },
    {
      name: 'last-failed',
      option: 'lastFailed',
      help: 'run the tests that did not pass last time, or all if there are none',
    },
    {
      name: 'changed',
      value: '[REF]',
      option: 'changed',
      help: 'run the files that import what differs from REF in git (default: HEAD)',
    },
    { name: 'shard', value: 'I/N', option: 'shard', help: 'run the Ith of N parts of the files' },
    {
      name: 'durations',
      value: 'REPORT.json',
      option: 'durations',
      help: 'balance the shards by the times in an earlier report',
    },
    { name: 'list', option: 'list', help: 'print the ids of the tests, and run none' },
  ],
  Run: [
    { name: 'compat', value: 'RUNNER', option: 'compat', help: 'also run the tests written for vitest, jest or mocha' },
    {
      name: 'workers',
      short: 'j',
      value: 'N',
      option: 'workers',
      help: 'processes to run files in (default: by the cores and the work)',
    },
    {
      name: 'isolate',
      mayHave: 'modules',
      option: 'isolate',
      help: "give each file a fresh process, or only the project's modules and the globals anew",
    },
    { name: 'environment', value: 'NAME', option: 'environment', help: 'node, jsdom or happy-dom' },
    {
      name: 'timeout',
      value: 'MS',
      option: 'timeout',
      help: 'limit for each test, setup and teardown (default: 5000; 0 is none)',
    },
    { name: 'retries', value: 'N', option: 'retries', help: 'try a failing test again; one that then passes is flaky' },
    { name: 'bail', option: 'bail', help: 'begin no test after the first that does not pass' },
    { name: 'strict', option: 'strict', help: 'make each doubt an error of its test' },
    { name: 'shuffle', option: 'shuffle', help: 'run files, suites and tests in a random order' },
    { name: 'seed', value: 'N', option: 'seed', help: 'repeat the order of --shuffle and the inputs of properties' },
    { name: 'watch', short: 'w', option: 'watch', help: 'rerun the files that import what changes' },
    {
      name: 'update-snapshots',
      short: 'u',
      option: 'updateSnapshots',
      help: 'rewrite snapshots that differ, and remove obsolete ones',
    },
    { name: 'import', value: 'MODULE', option: 'import', help: 'load a module in each worker first; repeatable' },
    { name: 'inspect-brk', option: 'inspectBrk', help: 'wait for a debugger; one worker, no time limits' },
    { name: 'no-cache', option: 'cache', help: 'neither read nor write compiled files' },
    { name: 'pass-with-no-tests', option: 'passWithNoTests', help: 'exit with 0 when no test ran' },
    { name: 'allow-only', option: 'allowOnly', help: 'allow @only when CI is set' },
    {
      name: 'config',
      value: 'FILE',
      option: 'config',
      help: 'the settings file (default: decotest.config.ts, or package.json), or that of --compat',
    },
  ],
  Report: [
    {
      name: 'reporter',
      value: 'NAME[=FILE]',
      option: 'reporters',
      help: "pretty, dot, json, junit, jenkins, tap, github, html, or a module's path; repeatable",
    },
    { name: 'coverage', option: 'coverage', help: 'measure which code ran; text, lcov and HTML' },
    { name: 'ui', option: 'ui', help: 'show the run in a browser, and rerun tests from there' },
    { name: 'quiet', short: 'q', option: 'quiet', help: 'print only the counts' },
    { name: 'verbose', short: 'v', option: 'verbose', help: 'print every test, all output and all check info' },
  ],
  About: [
    { name: 'help', short: 'h', help: 'print this text' },
    { name: 'version', help: "print decotest's version" },
  ],
};

export const FLAGS: readonly Flag[] = [
  ...Object.values(FLAG_GROUPS).flat(),
  { name: 'plan', help: 'of `decotest fixtures`' },
];
