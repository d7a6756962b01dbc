import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Node, ObjectExpression, ObjectProperty } from 'oxc-parser';
import { readIfPresent, statOf, writeAtomically } from '../../src/platform/files.js';
import { nameOf } from '../../src/source/nodes.js';
import { SourceFile } from '../../src/source/syntax.js';
import { isPlainObject } from '../../src/values/kinds.js';
import { describeThrown, showBriefly } from '../../src/values/show.js';
import { runnerOfProject } from '../config/detect-runner.js';
import type { Settings } from '../config/options.js';
import { UsageError } from '../config/usage-error.js';
import { findFiles } from '../host/selection/select-files.js';
import { readManifest } from '../modules/resolver/format.js';
import type { Invocation } from './invocation.js';

const TEST_PATH = 'test/first.test.ts';
const FIRST_TEST = `import { check, eq, fixture, test } from 'decotest';

export class FirstTests {
  @fixture
  basket(): string[] {
    return ['apple'];
  }

  // The parameter's name says which fixture it gets.
  @test
  takesAnItem(basket: string[]): void {
    basket.push('pear');
    check(basket).satisfies(eq(['apple', 'pear']));
  }
}
`;
/** The placeholder `test` script that `npm init` writes. */
const NO_SCRIPT = 'echo "Error: no test specified" && exit 1';

/** Sets the `test` script by editing the text of package.json, which preserves its formatting and number literals. */
function withTestScript(text: string): string {
  const code = `(${text})`;
  let root: ObjectExpression | undefined;
  new SourceFile('package.js', code).walk((node) => {
    if (node.type === 'ObjectExpression') root ??= node;
  });
  const fieldOf = (holder: Node | undefined, name: string): Node | undefined =>
    holder?.type === 'ObjectExpression'
      ? (holder.properties as ObjectProperty[]).findLast(({ key }) => nameOf(key) === name)?.value
      : undefined;
  const replaced = (start: number, end: number, insert: string): string =>
    (code.slice(0, start) + insert + code.slice(end)).slice(1, -1);
  const scripts = fieldOf(root, 'scripts');
  const script = fieldOf(scripts, 'test');
  if (script) return replaced(script.start, script.end, '"decotest"');

  const { start, properties } = (scripts ?? root) as ObjectExpression;
  const entry = scripts ? '"test": "decotest"' : '"scripts": { "test": "decotest" }';
  const last = properties.at(-1);
  if (!last) return replaced(start + 1, start + 1, entry);
  return replaced(last.end, last.end, `,${/\s*$/.exec(code.slice(0, last.start))?.[0]}${entry}`);
}

/** Adds the `test` script unless there is one, and returns the command that runs the tests. */
function addScript(say: (text: string) => void): string {
  const path = 'package.json';
  const text = readIfPresent(path);
  const manifest: unknown = text === undefined ? {} : readManifest(path);
  const scripts = isPlainObject(manifest) && (manifest.scripts ?? {});
  if (!isPlainObject(scripts)) throw new Error('package.json must be an object, and so must its "scripts"');
  if (scripts.test !== undefined && scripts.test !== NO_SCRIPT) {
    say(`kept the \`test\` script of package.json: ${scripts.test}`);
    return scripts.test === 'decotest' ? 'npm test' : 'npx decotest';
  }
  writeAtomically(path, withTestScript(text ?? '{\n  "private": true\n}\n'));
  say('added the `test` script to package.json');
  return 'npm test';
}

const CONFIG_PATH = 'decotest.config.ts';

function writeConfig(settings: Settings): void {
  const lines = Object.entries(settings).map(([key, value]) => `  ${key}: ${showBriefly(value)},\n`);
  const text = `import { defineConfig } from 'decotest';\n\nexport default defineConfig({\n${lines.join('')}});\n`;
  writeFileSync(CONFIG_PATH, text, { flag: 'wx' });
}

export async function initCommand({ paths, resolve }: Invocation): Promise<number> {
  if (paths.length > 0) throw new UsageError("decotest init takes no paths; run it in the project's folder");
  const say = (text: string): void => void process.stdout.write(`${text}\n`);
  try {
    const command = addScript(say);
    const { configFile, compat: known } = await resolve();
    const compat = known ?? runnerOfProject('.');
    if (!configFile && readManifest('package.json').decotest === undefined) {
      // Mocha's files share their state.
      writeConfig({ ...(compat && { compat }), ...(compat !== 'mocha' && { isolate: 'modules' }), strict: true });
      say(`wrote ${CONFIG_PATH}${compat ? `, with compat: '${compat}' for the tests that you have` : ''}`);
    } else if (compat && !known) say(`to run your ${compat} tests too, add compat: '${compat}' to your config`);
    if (statOf(TEST_PATH)) say(`kept ${TEST_PATH}`);
    else {
      mkdirSync(dirname(TEST_PATH), { recursive: true });
      writeFileSync(TEST_PATH, FIRST_TEST, { flag: 'wx' });
      say(`wrote ${TEST_PATH}`);
    }
    if (!findFiles(await resolve()).files.includes(TEST_PATH))
      say(`your config excludes ${TEST_PATH}; move it to your other tests`);
    say(`run the tests with \`${command}\``);
    return 0;
  } catch (thrown) {
    throw new UsageError(
      `cannot set the project up: ${describeThrown(thrown)}; correct that, and run \`decotest init\` again`,
    );
  }
}
