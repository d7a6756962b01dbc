import { TEST_FILE_GLOB } from '../../src/source/test-files.js';
import { FLAG_GROUPS, type Flag } from './flags.js';

function flagLine({ short, usage, help }: Flag): string {
  return `  ${`${short ? '' : '    '}${usage}`.padEnd(30)} ${help}`;
}

export function helpText(): string {
  return `Usage: decotest [paths, folders, globs or file:line] [flags]
       decotest check [paths]               find unknown and mistyped fixtures, without running anything
       decotest fixtures [paths] [--plan]   list the fixtures, or the order of setup, tests and teardown
       decotest merge REPORT.json…          join the shards' reports, for any reporter
       decotest compare [paths]             run Vitest, Jest or Mocha, then decotest, and print where they differ
              decotest diagnose [paths] [-t …]     find out why the last run's failures fail: order, chance or load
       decotest init                         add a first test and the \`test\` script

With no paths, runs ${TEST_FILE_GLOB},
outside node_modules, dist and what git ignores.

${Object.entries(FLAG_GROUPS)
  .map(([title, flags]) => [title, ...flags.map(flagLine)].join('\n'))
  .join('\n\n')}

A switch that the config turns on is turned off by its --no- form, as in --no-isolate.

Exit code: 0 all passed; 1 a failure, an error, or no test ran; 2 wrong usage or config;
130 or 143 interrupted by a signal.
`;
}
