import assert from 'node:assert/strict';
import { cpSync, readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { Recorded, testFile } from '../../../support/incremental.js';

const MATHS = `export const UNIT: number = 1;
export function add(a: number, b: number) { return a + b; }
export const twice = (n: number) => n * 2;
export function unused(a: number) { return 'unused'; }`;
const maths = (body) => testFile(body, "import * as m from './maths.js';");
const recordOf = (project) =>
  `node_modules/.cache/decotest/${readdirSync(project.path('node_modules/.cache/decotest')).find((name) => name.startsWith('record'))}`;

describe('--incremental', { concurrency: 2 }, () => {
  test("warns of a glob in the config's `inputs` that matches nothing", async () => {
    const project = new Recorded({
      'package.json': { type: 'module', decotest: { inputs: ['sql/*.sql', 'sqll/**'] } },
      'sql/1.sql': '',
      'a.test.ts': testFile(''),
    });
    const { warnings, code } = await project.again();
    assert.deepEqual(
      [warnings, code],
      [["`sqll/**` in the config's `inputs` matches no file; correct it, or remove it"], 0],
    );
  });

  test('runs the files that ran a changed function, and all that load a changed top level', async () => {
    const project = await new Recorded({
      'maths.ts': MATHS,
      'add.test.ts': maths('checkEqual(m.add(1, 2), 3);'),
      'twice.test.ts': maths('checkEqual(m.twice(2), 4);'),
      'text.test.ts': maths(
        "checkEqual(String(m.unused).replace(/\\s+/g, ' '), 'function unused(a) { return \"unused\"; }');",
      ),
      'other.test.ts': testFile('checkEqual(1, 1);'),
    }).record();
    const comments = {
      'maths.ts': ['{ return a + b; }', ': number {\n// Adds.\nreturn a + /* both */ b; }'],
      'other.test.ts': ['@test', '/** One. */ @test'],
    };
    await project.expect(comments, '');
    project.edit({ 'maths.ts': ['n * 2', 'n * 3'] });
    assert.equal(await project.reasons(), '# twice.test.ts: maths.ts changed');
    await project.expect({ 'maths.ts': ["'unused'", "'other'"] }, 'text twice', 'text twice');
    await project.expect({ 'maths.ts': MATHS.replace('= 1', '= 2') }, 'add text twice');
    assert.match(
      (await project.cli(['--incremental'])).stdout,
      /^\n4 passed, 0 failed, 0 errored, 4 unchanged \(4 files/,
    );
  });

  test('sees files, folders, missing files and variables, and its record can move, holds no value and may be damaged', async () => {
    const env = { TOKEN: 'hunter2-secret' };
    const project = await new Recorded({
      'data.txt': 'one',
      'folder/a': '',
      'read.test.ts': testFile(
        "checkEqual(await fs.promises.readFile('data.txt', 'utf8'), 'one'); log('not an input');",
      ),
      'list.test.ts': testFile("checkEqual(fs.readdirSync('folder'), ['a']);"),
      'missing.test.ts': testFile("checkFalse(fs.existsSync('lock'));"),
      'variable.test.ts': testFile(
        'checkEqual(process.env.TOKEN.length, 14); console.log(process.env.TOKEN);',
        '',
        '',
        'env',
      ),
    }).record('', { env });
    assert.doesNotMatch(project.read(recordOf(project)), new RegExp(`hunter2|${project.root}`));
    const moved = new Recorded({}, { link: false });
    cpSync(project.root, moved.root, { recursive: true });
    await moved.expect({}, '', '', { env: { ...env, UNRELATED: '1' } });
    await moved.expect(
      { 'data.txt': 'two', 'folder/b': '', lock: '' },
      'list missing read variable',
      'list missing read variable',
      { env: { TOKEN: 'x' } },
    );
    await project.expect({ [recordOf(project)]: ['read.test', 'read.text'] }, 'list missing read variable', '', {
      env,
    });
  });

  test("the record depends on nothing of the machine's: not on its temporary folder, nor on what the compiler reads to load", async () => {
    const project = new Recorded({
      'scratch.test.ts': testFile(
        "const path = tmpdir() + '/decotest-scratch-' + process.pid; fs.writeFileSync(path, ''); fs.rmSync(path);",
        "import { tmpdir } from 'node:os';",
      ),
    });
    // Without the cache, the worker loads the compiler itself.
    project.flags = ['--no-cache'];
    const { inputs } = JSON.parse((await project.record()).read(recordOf(project)).replace(/^[^{]*/, ''));
    assert.deepEqual(
      inputs.filter(([key, state]) => /^(file|path|size):\.\./.test(key) && state !== 'none'),
      [],
    );
  });
});
