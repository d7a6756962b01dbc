import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project } from '../../support/project.js';

describe('decotest fixtures', { concurrency: 2 }, () => {
  const logging = (name, needs = '') =>
    `*${name}(${needs}) { log('setup ${name}'); yield 1; log('teardown ${name}'); }`;
  const CODE = `
    export class T {
      @fixture({ scope: 'worker' }) ${logging('pool')}
      @fixture({ scope: 'module' }) ${logging('schema', 'pool')}
      @fixture ${logging('db', 'schema')}
      @fixture ${logging('spare')}
      @test first(db) { log('test first'); }
      @skip @test never(db) {}
      @test second(schema, db) { log('test second'); }
    }
    export class U extends T {}`;

  test('lists scopes, places and users, and marks what is unused', async () => {
    const project = oneFile(CODE);
    const { code, text } = await project.cli(['fixtures']);
    assert.deepEqual([code, project.log], [0, []]);
    assert.match(text, /^schema \(module scope\) a\.test\.ts:4:\d+\n {2}fixture db\n {2}a\.test\.ts > T > first\n/m);
    assert.match(text, /^spare \(test scope\) a\.test\.ts:6:\d+ unused\n\n4 fixtures, 1 unused\n$/m);
  });

  test('--plan runs nothing, and gives the order that a run has', async () => {
    const project = oneFile(CODE);
    const { text } = await project.cli(['fixtures', '--plan']);
    assert.deepEqual(project.log, []);
    await project.run();
    assert.deepEqual(
      Array.from(text.matchAll(/^ *(setup|test|teardown) +(\w+)/gm), ([, verb, name]) => `${verb} ${name}`),
      project.log,
    );
  });

  test('an unknown fixture is exit 1, and a flag of a run is exit 2', async () => {
    const project = oneFile('export class T { @test t(nothing) {} }');
    const { code, stderr } = await project.cli(['fixtures']);
    assert.deepEqual([code, /a\.test\.ts:1:\d+: unknown fixture `nothing`/.test(stderr)], [1, true]);
    assert.deepEqual([(await project.cli(['fixtures', '--bail'])).code, (await project.cli(['--plan'])).code], [2, 2]);
  });

  test("a run names the slowest fixtures, apart from the tests' time", async () => {
    const { text } = await oneFile(
      'export class T { @fixture slow() { return sleep(600); } @fixture quick() { return sleep(30); } @test t(slow, quick) {} }',
    ).cli([]);
    assert.match(text, /slowest fixtures:\n.* ms {2}slow \(test scope, 1 build/);
    assert.doesNotMatch(text, /quick/);
  });
});

describe('decotest init', { concurrency: 2 }, () => {
  test("adds a test that passes, and a script in the file's own style", async () => {
    const manifest = (script) =>
      `{\r\n\t"name": "x",\r\n\t"scripts": {\r\n\t\t"test": ${JSON.stringify(script)}\r\n\t}\r\n}\r\n`;
    const project = new Project({ 'package.json': manifest('echo "Error: no test specified" && exit 1') });
    assert.equal((await project.cli(['init'])).code, 0);
    assert.equal(project.read('package.json'), manifest('decotest'));
    assert.match(project.read('decotest.config.ts'), /isolate: 'packages',\n {2}strict: true,/);
    assertAllPassed(await project.run(), 1);
  });

  test('changes nothing else in package.json', async () => {
    for (const [before, after] of [
      ['{}', '{"scripts": { "test": "decotest" }}'],
      ['\ufeff{\n  "n": [1.0, "é"]\n}', '\ufeff{\n  "n": [1.0, "é"],\n  "scripts": { "test": "decotest" }\n}'],
      ['{ "scripts": { "a": "b" } }', '{ "scripts": { "a": "b", "test": "decotest" } }'],
    ]) {
      const project = new Project({ 'package.json': before });
      await project.cli(['init']);
      assert.equal(project.read('package.json'), after);
    }
  });

  test('overwrites nothing', async () => {
    const files = { 'package.json': '{ "scripts": { "test": "jest" } }', 'test/first.test.ts': '// mine' };
    const project = new Project(files);
    assert.match((await project.cli(['init'])).text, /kept the `test` script.*kept test/s);
    for (const [name, text] of Object.entries(files)) assert.equal(project.read(name), text);
  });

  test('refuses a broken package.json, and writes nothing', async () => {
    const project = new Project({ 'package.json': '{' });
    const { code, text } = await project.cli(['init']);
    assert.deepEqual([code, /package\.json is not valid JSON/.test(text), project.has('test')], [2, true, false]);
  });
});
