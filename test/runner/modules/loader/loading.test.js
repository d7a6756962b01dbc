import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project, source } from '../../../support/project.js';

const METADATA = {
  compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true, strict: true, target: 'es2022' },
};

describe('loading', { concurrency: 2 }, () => {
  test('the metadata of an imported enum is String or Number, as under tsc', async () => {
    const project = oneFile(
      `import { Role, Level } from './enums.js'; const mark = (..._args: unknown[]) => {};
      class User { @mark set(role: Role, level: Level) {} }
      checkEqual(Reflect.getMetadata('design:paramtypes', User.prototype, 'set'), [String, Number]);`,
      { 'tsconfig.json': METADATA, 'enums.ts': "export enum Role { Admin = 'admin' } export enum Level { Low }" },
    );
    assertAllPassed(await project.run(), 1);
  });

  test('a tsconfig in UTF-16 is read, and so is one that it extends; a package.json is refused by name', async () => {
    const utf16 = (json) => Buffer.from(`\ufeff${JSON.stringify(json)}`, 'utf16le');
    const project = oneFile("import { one } from '@one'; checkEqual(one, 1);", {
      'tsconfig.json': utf16({ extends: './base.json' }),
      'base.json': utf16({ compilerOptions: { paths: { '@one': ['./one.ts'] } } }).swap16(),
      'one.ts': 'export const one = 1;',
    });
    assertAllPassed(await project.run(), 1);
    assert.match((await oneFile('', { 'package.json': utf16({}) }).cli([])).text, /package.json is UTF-16/);
  });

  for (const type of ['module', 'commonjs']) {
    test(`a NestJS testing module injects by type (${type})`, async () => {
      const project = oneFile(
        `import { Test } from '@nestjs/testing'; import { Greeter, Names } from './app.js';
        export class T {
          @fixture async *app() {
            const app = await Test.createTestingModule({ providers: [Greeter, Names, { provide: 'style', useValue: { mark: '!' } }] })
              .overrideProvider(Names).useValue({ first: () => 'ada' }).compile();
            yield app; await app.close();
          }
          @test({ timeout: 60000 }) greets(app: { get(type: unknown): Greeter }) { return check(app.get(Greeter).greet()).satisfies(eq('hello ada!')); }
          @test locates() { new Names().first(); }
        }`,
        {
          'package.json': { type },
          'tsconfig.json': METADATA,
          'style.ts': 'export interface Style { mark: string }',
          'app.ts': `import { Inject, Injectable } from '@nestjs/common'; import { Style } from './style.js';
          @Injectable() export class Names { first(): string { throw new Error('real'); } }
          @Injectable() export class Greeter {
            constructor(private readonly names: Names, @Inject('style') private readonly style: Style) {}
            greet() { return 'hello ' + this.names.first() + this.style.mark; }
          }`,
        },
      ).link('@nestjs');
      const report = await project.run();
      assert.deepEqual([report.outcomes, report.errors], [{ greets: 'passed', locates: 'Custom' }, []]);
      assert.deepEqual(report.test('locates').errors[0].location, { file: 'app.ts', line: 2, column: 70 });
    });
  }

  test('each file compiles by its nearest tsconfig', async () => {
    const probe = (
      value,
    ) => `import { value } from '@own'; let count; const mark = (...args) => { count = args.length; }; class A { @mark m() {} }
      export const ${value} = [value, count];`;
    const tsconfig = (experimentalDecorators) => ({
      compilerOptions: { experimentalDecorators, paths: { '@own': ['./own.ts'] } },
      exclude: ['**/*'],
    });
    const project = oneFile(
      `import { outer } from './probe.js'; import { inner } from './packages/p/probe.js';
      export class T { @test t() { return check([outer, inner]).satisfies(eq([['outer', 2], ['inner', 3]])); } }`,
      {
        'tsconfig.json': tsconfig(false),
        'own.ts': "export const value = 'outer';",
        'probe.ts': probe('outer'),
        'packages/p/tsconfig.json': tsconfig(true),
        'packages/p/own.ts': "export const value = 'inner';",
        'packages/p/probe.ts': probe('inner'),
      },
    );
    assertAllPassed(await project.run(), 1);
  });

  test('fixtures in a .cts file serve tests in a .mts file, and the other way round', async () => {
    const shared = source(
      'export class Shared { @fixture db() { return Ok(7); } @fixture broken() { return Err("no"); } }',
    );
    const tests = (from) =>
      source(`import { Shared } from '${from}';
      @suite({ fixtures: [Shared] }) class T { @test a(db) { return db === 7; } @test b(broken) {} }`);
    const report = await new Project({
      'c.cts': shared,
      'm.mts': shared,
      'a.test.mts': tests('./c.cjs'),
      'b.test.cts': tests('./m.mjs'),
    }).run();
    assert.deepEqual(
      report.tests.map(({ errors }) => errors[0]?.kind),
      [undefined, 'Setup', undefined, 'Setup'],
    );
  });

  test('a process or a thread that a test starts loads TypeScript too', async () => {
    const project = oneFile(
      `import { fork } from 'node:child_process'; import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
      export class T {
        @test async forks() { return check((await once(fork('child.ts'), 'message'))[0]).satisfies(eq(0)); }
        @test async threads() { return check((await once(new Worker('./child.ts'), 'message'))[0]).satisfies(eq(0)); }
      }`,
      {
        'kind.ts': 'export enum Kind { A }',
        'child.ts': `import { parentPort } from 'node:worker_threads'; import { Kind } from './kind';
        parentPort ? parentPort.postMessage(Kind.A) : process.send!(Kind.A);`,
      },
    );
    assertAllPassed(await project.run(['--timeout', '60000']), 2);
  });

  test('a missing module, a missing export and a broken tsconfig are named', async () => {
    const { errors } = await new Project({
      'a.test.ts': "import './nowhere.js';",
      'b.test.ts': "\nimport { no } from './lib.js'; no();",
      'lib.ts': 'export {};',
      'c/c.test.ts': '',
      'c/tsconfig.json': { extends: './gone.json' },
    }).run();
    assert.match(errors[0].message, /Cannot find module.*nowhere/);
    assert.deepEqual([/export named 'no'/.test(errors[1].message), errors[1].location.line], [true, 2]);
    assert.match(errors[2].message, /c\/tsconfig.json cannot be read.*gone/);
  });
});
