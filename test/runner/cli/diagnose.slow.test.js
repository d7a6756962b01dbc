import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { CLI, oneFile, Project, source } from '../../support/project.js';

async function diagnosed(project, flags = [], args = []) {
  assert.equal((await project.cli(flags)).code, 1);
  return project.cli(['diagnose', ...args]);
}

async function follow(project, text) {
  const [, command] = /see it: npx decotest (.*)/.exec(text);
  return (await project.shell(`"${process.execPath}" "${CLI}" ${command}`)).code;
}

describe('decotest diagnose', { concurrency: 2 }, () => {
  test('finds one polluter among 2,000 tests in at most 20 runs, and what it has changed', async () => {
    const bodyOf = (id) => ({ 1234: "process.env.MODE = 'x';", 1999: 'return !process.env.MODE;' })[id] ?? '';
    const fileOf = (file) =>
      source(
        `export class T { ${Array.from({ length: 50 }, (_, n) => `@test t${file * 50 + n}() { ${bodyOf(file * 50 + n)} }`).join('\n')} }`,
      );
    const project = new Project(
      Object.fromEntries(Array.from({ length: 40 }, (_, file) => [`f${file + 10}.test.ts`, fileOf(file)])),
    );
    const { text, code } = await diagnosed(project, ['-j1']);
    assert.match(
      text,
      /polluted: f49\.test\.ts > T > t1999\n.*\n +f34\.test\.ts > T > t1234\n +left changed: process\.env\.MODE\n +error/,
    );
    assert.ok(Number(/in (\d+) runs\n$/.exec(text)[1]) <= 20, text);
    assert.deepEqual([code, await follow(project, text)], [0, 1]);
  });

  test("finds two that are needed together, one of them a file's top level, in the order that the worker had", async () => {
    const project = new Project({
      'state.ts': 'export const seen = new Set();',
      'a.test.ts': source(
        "import { seen } from './state.js'; export class A { @test victim() { return seen.size < 2; } }",
      ),
      'b.test.ts': source("import { seen } from './state.js'; seen.add(1); export class B { @test idle() {} }"),
      'c.test.ts': source(
        "import { seen } from './state.js'; export class C { @test x() {} @test adds() { seen.add(2); } @test y() {} }",
      ),
    });
    const { text } = await diagnosed(project, ['--keep-order', 'c.test.ts', 'b.test.ts', 'a.test.ts']);
    assert.match(
      text,
      /after:\n +c\.test\.ts > C > adds\n +left changed: `seen` in state\.ts, from Set\(0\) \{\} to Set\(1\) \{ 2 \}\n +loading b\.test\.ts\n/,
    );
    assert.equal(await follow(project, text), 1);
  });

  test('tells broken, flaky, dependent and gone apart', async () => {
    const project = oneFile(`import { existsSync, readFileSync } from 'node:fs'; let user;
      export class T {
        @test signsUp() { user = 'ada'; }
        @test dependent() { return user === 'ada'; }
        @test broken() { return false; }
        @test flaky() { log('flaky'); return readFileSync('log.txt', 'utf8').split('\\n').length % 3 !== 2; }
        @test gone() { return existsSync('fixed'); }
      }`);
    assert.equal((await project.cli(['-t', '/dependent|broken|flaky|gone/'])).code, 1);
    project.write({ fixed: '' });
    const { text, code } = await project.cli(['diagnose']);
    assert.deepEqual(text.match(/^[a-z ]+: a\.test.*/gm), [
      'dependent: a.test.ts > T > dependent',
      'broken: a.test.ts > T > broken',
      'flaky: a.test.ts > T > flaky',
      'not reproduced: a.test.ts > T > gone',
    ]);
    assert.match(
      text,
      /passes after:\n +a\.test\.ts > T > signsUp\n.*failed alone in \d of 10 runs.*times under load/s,
    );
    assert.equal(code, 1);
    assert.match((await project.cli(['diagnose', '-t', 'signsUp'])).text, /^nothing to diagnose/);
  });

  test('stops when its budget is used up', async () => {
    const project = oneFile(
      "import { existsSync } from 'node:fs'; export class T { @test({ timeout: 0 }) async t() { while (existsSync('hang')) await sleep(20); return false; } }",
    );
    await project.cli();
    const { text, code } = await project.write({ hang: '' }).cli(['diagnose', '--budget', '1']);
    assert.deepEqual([code, /the time ran out/.test(text)], [1, true]);
  });
});
