import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, test } from 'node:test';
import { Project, repository } from '../../../support/project.js';

// Each /*!word*/ stands before a place at which a problem with that word is to be reported.
const FILES = {
  'tsconfig.json': {
    compilerOptions: { strict: true, module: 'nodenext', rootDir: 'src', types: [], paths: { '@/*': ['./support/*'] } },
    include: ['src'],
  },
  'src/app.ts': 'export const notCheckedHere: string = 1;',
  'decotest.config.ts': `import { defineConfig, fixture } from 'decotest';
    class Global { @fixture({ scope: 'run' }) region() { return 'eu'; } }
    export default defineConfig({ fixtures: [Global, './support/ports.ts'], ...(process.env.CI ? { retries: 2 } : {}) });`,
  'support/ports.ts': `import * as d from 'decotest'; export class Ports { @d.fixture static port() { return d.Ok(80); } }`,
  'support/index.ts': `export * from './base'; export { test as it } from 'decotest';`,
  'support/base.ts': `import { Err, fixture, Ok, test, type TestResult } from 'decotest';
    export interface Db { rows: string[] }
    export abstract class Base<T> {
      @fixture async *db(): AsyncGenerator<TestResult<Db>> { yield Ok({ rows: [] }); }
      @fixture protected async count() { return Math.random() ? Ok(1) : Err('no'); }
      @test inherited(/*!number*/item: T) {}
    }
    export class Extra { @fixture({ name: 'renamed' }) *other(): Iterable<Date> { yield new Date(); } }
    export const withUser = <B extends new (...args: any[]) => object>(base: B) => { class M extends base { @fixture user() { return { id: 1 }; } } return M; };`,
  'test/good.test.ts': `import { cases, type Clock, fixture, matrix, type Mock, suite, type TestInfo } from 'decotest';
    import { Base, type Db, Extra, it, withUser } from '@/index';
    throw new Error('the check must run nothing');
    enum Stage { Dev } const slow = (timeout: number) => it({ timeout });
    const WIDE = { scope: 'module' } as const; const ROWS = [[1, 'a'], [2, 'b']] as const; declare function load(): number[][];
    @suite({ fixtures: [Extra] }) class Good extends Base<string> {
      @fixture(WIDE) item() { return 'text'; }
      @fixture({ params: ['a', 'b'] }) mode(param: 'a' | 'b', region: string) { return param; }
      @fixture loose() { return JSON.parse('1'); }
      @it all(this: Good, _db: Db, count: number, renamed: Date, port: number, mode: string, loose: symbol, retries = 3) {}
      @it builtIns(tmpDir: string, env: NodeJS.ProcessEnv, signal: AbortSignal, clock: Clock, mock: Mock, testInfo: TestInfo) {}
      @it({ needs: ['db'] }) @cases(ROWS) table(n: number, kind: 'a' | 'b', { rows }: Db) {}
      @it @cases(load()) computed(a: number, b: number, db: Db) {}
      @slow(5) @cases([Stage.Dev]) byEnum(env: Stage, db: Db) {}
      @it @cases([{ name: 'more', input: await '' }]) extra(row: { input: string }) {}
      @it @matrix({ size: [1, 2] }) axes(db: Db, size: number) {}
    }
    export class Mixed extends withUser(Extra) { @it t(user: { id: number }, renamed: Date) {} }`,
  'test/old.test.cjs': "const { test } = require('decotest'); exports.T = class { @test t(/*!unknown*/nothing) {} };",
  'test/bad.test.ts': `import { cases, fixture, matrix, suite, test } from 'decotest';
    import { Base, type Db, Extra, withUser } from '../support/base.js';
    import { createServer } from 'node:http'; const pairs = [1].map((n): [number, number] => [n, n]);
    @suite({ fixtures: [Extra] }) export default class extends Base<number> {
      @fixture item() { return 'text'; }
      @fixture hen(egg: number) { return 1; }
      @fixture egg(/*!cycle*/hen: number) { return 1; }
      @fixture({ scope: 'module' }) wide(/*!narrower*/item: string) {}
      @fixture unused(/*!unknown*/nowhere: string) {}
      @fixture({ params: [1, 'two'] }) mode(/*!params*/param: number) {}
      @test /* é😀 */ names(/*!did you mean \`db\`*/bd: Db, hen: number, wide: void) {}
      @test types(/*!rows*/db: { rows: number[] }, /*!string*/count: string, /*!Date*/renamed: string) {}
      @test settings(/*!region*/region: number, /*!port*/port: string, /*!tmpDir*/tmpDir: number, /*!AbortSignal*/signal: string) {}
      @test({ needs: ['count'] }) byPosition(/*!count*/db: Db) {}
      @test @cases([[1], ['x']]) table(/*!@cases*/n: number, /*!unknown*/m: number) {}
      @test @cases(pairs) computed(x: number, /*!@cases*/y: string, /*!unknown*/dbb: Db, count: number) {}
      @test @matrix({ name: Object.keys({}) }) keys(/*!@matrix*/name: number) {}
      @fixture server() { return createServer(); } @test typesOfNode(/*!Server*/server: string) {}
      @test @matrix({ size: [1], lost: /*!no parameter*/[1] }) axes(/*!@matrix*/size: string) {}
    }
    class Mixed extends withUser(Extra) { @test t(/*!user*/user: string, /*!unknown*/usr: string) {} }`,
};

const EXPECTED = Object.entries(FILES).flatMap(([file, text]) =>
  String(text)
    .split('\n')
    .flatMap((line, index) =>
      Array.from(line.matchAll(/\/\*!(.*?)\*\//g), (match) => [
        `${file}:${index + 1}:${match.index + match[0].length + 1}`,
        match[1],
      ]),
    ),
);

describe('decotest check', { concurrency: 2 }, () => {
  for (const typescript of ['typescript', 'typescript5', 'typescript6']) {
    test(`finds each mistake at its place, and no other (${typescript})`, async () => {
      const project = new Project(FILES)
        .link('@types')
        .link('typescript', join(repository, 'node_modules', typescript));
      const { code, text } = await project.cli(['check']);
      const found = new Map(
        Array.from(text.matchAll(/^(\S+:\d+:\d+): (.*(?:\n .*)*)/gm), ([, place, message]) => [place, message]),
      );
      assert.deepEqual([code, [...found.keys()].sort()], [1, EXPECTED.map(([place]) => place).sort()], text);
      for (const [place, word] of EXPECTED)
        assert.ok(found.get(place).includes(word), `${word} is not in: ${found.get(place)}`);
      assert.deepEqual(readdirSync(project.path('test')), ['bad.test.ts', 'good.test.ts', 'old.test.cjs']);
    });
  }

  test('takes paths, and works without a tsconfig', async () => {
    const project = new Project({
      'a.test.ts': `import { fixture, test } from 'decotest'; export class T { @fixture n() { return 1; } @test t(n: string) {} }`,
      'b.test.js': `import { test } from 'decotest'; export class T { @test t(tmpDir) {} }`,
      'c.test.ts': 'export class {',
    });
    assert.match(
      (await project.cli(['check'])).text,
      /^a\.test\.ts:1:\d+: .*\n {2}Type 'number' is not assignable to type 'string'.\nc\.test\.ts:1:\d+: .*\n2 problems/,
    );
    assert.deepEqual(await project.cli(['check', 'b.test.js']).then(({ code, text }) => [code, text]), [
      0,
      'no problems in 1 test (1 file)\n',
    ]);
    assert.equal((await project.cli(['check', 'missing'])).code, 1);
  });

  test('says where it cannot see, and raises no false alarm there', async () => {
    const project = new Project({
      'a.test.ts': `import { test } from 'decotest'; import { Base } from 'a-package'; export class T extends Base { @test t(db: string) {} }`,
    });
    const { code, text } = await project.cli(['check']);
    assert.equal(code, 0);
    assert.match(text, /^note: .*unknown names were not looked for/);
  });

  test('finds nothing in the samples', async () => {
    const project = new Project();
    const { code, text } = await project.cli(['check', 'samples/passing', 'samples/failing', 'samples/run-module.ts'], {
      cwd: relative(project.root, repository),
    });
    assert.equal(code, 0, text);
    assert.match(text, /^no problems in \d+ tests/);
  });
});
