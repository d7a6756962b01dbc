// npm test [-- WORD…]: runs the test files whose path has one of the words. Without any, it runs all but the
// *.slow.test.js, which install packages, run other tools or test limits. It needs no shell glob.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';

const args = process.argv.slice(2);
const [flags, words] = [args.filter((arg) => arg.startsWith('--')), args.filter((arg) => !arg.startsWith('--'))];
const files = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .filter(
    (path) =>
      path.endsWith('.test.js') &&
      // The files in test/projects are inputs of the tests.
      !path.startsWith('test/projects/') &&
      (words.length === 0 ? !path.includes('.slow.') : words.some((word) => path.includes(word))),
  );
if (files.length === 0) {
  console.error(`no test file has ${words.join(' or ')} in its path`);
  process.exit(2);
}
const options = [`--test-concurrency=${availableParallelism()}`, '--test-reporter=spec', ...flags];
process.exit(spawnSync(process.execPath, ['--test', ...options, ...files], { stdio: 'inherit' }).status ?? 1);
