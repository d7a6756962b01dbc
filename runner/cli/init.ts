import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { readIfPresent, statOf, writeAtomically } from '../../src/context/files.js';
import { isPlainObject } from '../../src/context/values.js';
import { describeThrown } from '../../src/result/show.js';
import { UsageError } from '../host/usage-error.js';
import { readManifest } from '../loader/format.js';
import type { Invocation } from './commands.js';

const TEST_PATH = 'test/first.test.ts';
const FIRST_TEST = `import { check, eq, fixture, test, type TestResult } from 'decotest';

export class FirstTests {
  @fixture
  basket(): string[] {
    return ['apple'];
  }

  // The parameter's name says which fixture it gets.
  @test
  takesAnItem(basket: string[]): TestResult {
    basket.push('pear');
    return check(basket).satisfies(eq(['apple', 'pear']));
  }
}
`;
/** What `npm init` puts there to say that there is none. */
const NO_SCRIPT = 'echo "Error: no test specified" && exit 1';

/** Gives the command that runs the tests. */
function addScript(say: (text: string) => void): string {
  const path = resolve('package.json');
  const text = readIfPresent(path);
  const manifest: unknown = text === undefined ? { private: true } : readManifest(path);
  const scripts = isPlainObject(manifest) && (manifest.scripts ?? {});
  if (!isPlainObject(scripts)) throw new Error('package.json must be an object, and so must its "scripts"');
  if (scripts.test !== undefined && scripts.test !== NO_SCRIPT) {
    say(`kept the \`test\` script of package.json: ${scripts.test}`);
    return scripts.test === 'decotest' ? 'npm test' : 'npx decotest';
  }
  const indentation = /^[ \t]+/m.exec(text ?? '')?.[0] ?? '  ';
  const json = `${JSON.stringify({ ...(manifest as object), scripts: { ...scripts, test: 'decotest' } }, null, indentation)}\n`;
  writeAtomically(
    path,
    (text?.[0] === '\ufeff' ? text[0] : '') + (text?.includes('\r\n') ? json.replaceAll('\n', '\r\n') : json),
  );
  say('added the `test` script to package.json');
  return 'npm test';
}

export function initCommand({ paths }: Invocation): number {
  if (paths.length > 0) throw new UsageError("decotest init takes no paths; run it in the project's folder");
  const say = (text: string): void => void process.stdout.write(`${text}\n`);
  try {
    const command = addScript(say);
    if (statOf(TEST_PATH)) say(`kept ${TEST_PATH}`);
    else {
      mkdirSync(dirname(TEST_PATH), { recursive: true });
      writeFileSync(TEST_PATH, FIRST_TEST, { flag: 'wx' });
      say(`wrote ${TEST_PATH}`);
    }
    say(`run the tests with \`${command}\``);
    return 0;
  } catch (thrown) {
    throw new UsageError(
      `cannot set the project up: ${describeThrown(thrown)}; correct that, and run \`decotest init\` again`,
    );
  }
}
