import type { Node, ObjectExpression, ObjectProperty } from 'oxc-parser';
import { readIfPresent, writeAtomically } from '../../src/platform/files.js';
import { nameOf } from '../../src/source/nodes.js';
import { SourceFile } from '../../src/source/syntax.js';
import { isPlainObject } from '../../src/values/kinds.js';
import { describeThrown } from '../../src/values/show.js';
import { runnerOfProject } from '../config/detect-runner.js';
import { UsageError } from '../config/usage-error.js';
import { findTests } from '../host/selection/find-tests.js';
import { readManifest } from '../modules/resolver/format.js';
import { hasConfig, isolationFor, type Say, TEST_PATH, writeConfig, writeFirstTest } from './init-files.js';
import { adviseWorkspace, initWorkspace } from './init-workspace.js';
import type { Invocation } from './invocation.js';
import { findWorkspace } from './workspace.js';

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
function addScript(say: Say): string {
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

async function initPackage(resolve: Invocation['resolve'], say: Say): Promise<void> {
  const { configFile, compat: known } = await resolve();
  const compat = known ?? runnerOfProject('.');
  if (!configFile && !hasConfig('.')) writeConfig('.', { compat, isolate: isolationFor(compat), strict: true }, say);
  else if (compat && !known) say(`to run your ${compat} tests too, add compat: '${compat}' to your config`);
  writeFirstTest('.', say);
  if (!findTests(await resolve()).units.some(({ file }) => file === TEST_PATH))
    say(`your config excludes ${TEST_PATH}; move it to your other tests`);
}

export async function initCommand({ paths, options, resolve }: Invocation): Promise<number> {
  if (paths.length > 0) throw new UsageError("decotest init takes no paths; run it in the project's folder");
  const say = (text: string): void => void process.stdout.write(`${text}\n`);
  try {
    const workspace = findWorkspace(process.cwd());
    const command = addScript(say);
    if (!workspace) await initPackage(resolve, say);
    else if (options.config !== undefined || hasConfig('.')) await adviseWorkspace(workspace, await resolve(), say);
    else await initWorkspace(workspace, options.compat, say);
    say(`run the tests with \`${command}\``);
    return 0;
  } catch (thrown) {
    throw new UsageError(
      `cannot set the project up: ${describeThrown(thrown)}; correct that, and run \`decotest init\` again`,
    );
  }
}
