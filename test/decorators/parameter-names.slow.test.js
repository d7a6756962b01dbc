import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { assertAllPassed, COMPILERS, Project, readReport, repository, runFile, TSX } from '../support/project.js';

const TESTS = `import * as path from 'node:path';
import { check, eq, fixture, test } from 'decotest';
const db = path.sep + process.pid;
const passOn = (method: any): any => function (this: unknown, ...args: unknown[]) { return method.call(this, ...args.map((arg) => arg + '!')); };
const wrap = (...args: any[]): any => args[2] ? { ...args[2], value: passOn(args[2].value) } : passOn(args[0]);
const mine = (...args: any[]): any => (test as any)(...args);
class Base {
  @fixture db() { return db && 'db'; }
  @fixture db2() { return 'db2'; }
  @fixture async path() { return 'path'; }
  @fixture async *process(db2: string, db: string) { yield 'process' + db2 + db; }
  @fixture größe() { return 'größe'; }
  @test inherited(db2: string) { return check(db2).satisfies(eq('db2')); }
}
export class Names extends Base {
  @test shadowing(db: string, path: string, db2: string, process: string) {
    return check([db, path, db2, process]).satisfies(eq(['db', 'path', 'db2', 'processdb2db']));
  }
  @test async odd<A extends Record<string, [1, 2]>>(this: Names, /* a, b) */ db: string = [1, (2)].join(',)'), // c,
    größe: A | string = \`\${'(' + ','}\`, _db2?: string,) {
    return check([db, größe, _db2]).satisfies(eq(['db', 'größe', 'db2']));
  }
  @test async onlyDefaults(path = 'default') { return check(path).satisfies(eq('path')); }
  @wrap @test wrappedAbove(db: string) { return check(db).satisfies(eq('db!')); }
  @test @wrap wrappedBelow(db2: string, db: string) { return check([db2, db]).satisfies(eq(['db2!', 'db!'])); }
  @test static isStatic(db: string) { return check(db).satisfies(eq('db')); }
  @mine composed(db: string) { return check(db).satisfies(eq('db')); }
  override inherited(db: string) { return check(db).satisfies(eq('db')); }
}
`;
const ORDER = ['inherited', 'shadowing', 'odd', 'onlyDefaults', 'wrappedAbove', 'wrappedBelow', 'isStatic', 'composed'];
const SCRIPT = `import { runModule } from 'decotest'; import { Names } from './names.test.js';
runModule(Names, { reporters: ['json'] });`;

function assertNamed(report) {
  assertAllPassed(report, ORDER.length);
  assert.deepEqual(
    report.tests.map(({ name }) => name),
    ORDER,
  );
}

function project(type, compilerOptions) {
  const tsconfig = compilerOptions && {
    compilerOptions: {
      module: 'nodenext',
      outDir: 'out',
      rootDir: '.',
      types: ['node'],
      lib: ['esnext'],
      skipLibCheck: true,
      ...compilerOptions,
    },
  };
  return new Project({
    'package.json': { type },
    'tsconfig.json': tsconfig,
    'names.test.ts': TESTS,
    'script.ts': SCRIPT,
  }).link('@types');
}

describe('fixtures arrive by the names in the source', { concurrency: 2 }, () => {
  const SETUPS = {
    'no tsconfig': undefined,
    'target ESNext': { target: 'esnext' },
    'legacy decorators and target ES2016': { target: 'es2016', experimentalDecorators: true },
    emitDecoratorMetadata: { target: 'es2022', experimentalDecorators: true, emitDecoratorMetadata: true },
  };
  for (const [name, options] of Object.entries(SETUPS)) {
    for (const type of ['module', 'commonjs']) {
      test(`${type}, ${name}: under the command and under tsx`, async () => {
        const made = project(type, options);
        assertNamed(await made.run());
        assertNamed(readReport(await made.node([TSX, 'script.ts'])));
      });
    }
  }

  const COMPILED = [
    ['module', { target: 'es2022' }],
    ['commonjs', { target: 'es2016', sourceMap: true }],
    ['module', { target: 'es2016', experimentalDecorators: true }],
  ];
  for (const [type, options] of COMPILED) {
    test(`compiled by tsc first: ${type}, ${JSON.stringify(options)}`, async () => {
      const made = project(type, options);
      const compiled = await made.node([COMPILERS[7]]);
      assert.equal(compiled.code, 0, compiled.text);
      assertNamed(await made.run(['out']));
      assertNamed(readReport(await made.node(['out/script.js'])));
    });
  }

  test('without the source, a name that may have been changed is not guessed', async () => {
    const made = project('module');
    const esbuild = join(repository, 'node_modules/.bin/esbuild');
    await made.shell(
      `${esbuild} script.ts --bundle --packages=external --format=esm --target=node20 --outfile=out/bundle.js && rm names.test.ts`,
    );
    const report = readReport(await made.node(['out/bundle.js']));
    assert.equal(report.outcomes.shadowing, 'Setup');
    assert.match(report.test('shadowing').errors[0].message, /needs: \[/);
    assert.equal(report.counts.failed, 0);
  });

  test('a rest parameter asks for `needs`', async () => {
    const report = await runFile(`export class T {
      @fixture user() { return { name: 'ada' }; }
      @test destructured({ user }) {}
      @test rest(...all) {}
      @test({ needs: ['user'] }) told({ name }) { return check(name).satisfies(eq('ada')); }
    }`);
    assert.deepEqual(report.outcomes, { destructured: 'passed', rest: 'Setup', told: 'passed' });
    assert.match(report.test('rest').errors[0].message, /needs/);
  });

  test('classes of one name are told apart', async () => {
    const make = (name) =>
      `(() => { class T extends Base { @test t(${name}) { return check(${name}).satisfies(eq('${name}')); } } return T; })()`;
    const code = `const db = 1; class Base { @fixture db() { return db && 'db'; } @fixture db2() { return 'db2'; } }
      export const First = ${make('db')};
      export const Second = ${make('db2')};`;
    assertAllPassed(await runFile(code), 2);
  });

  test('any parameter list', async () => {
    const NAMES = ['db', 'db2', 'db22', 'log', 'process', 'x_1', '$', 'é1', '数', 'async', 'of'];
    const noise = fc.constantFrom('', ' ', '\n', '/* a, (b */', '// c)\n');
    const tail = fc.constantFrom(
      '',
      ': Map<string, [1, 2]>',
      " = ')'",
      ' = { a: [1, 2] }',
      ': (a: 1) => void = (a) => /[,)]/',
      ' = `${1},`',
    );
    const lists = fc.uniqueArray(fc.tuple(fc.constantFrom(...NAMES), noise, tail), {
      selector: ([name]) => name,
      maxLength: 5,
    });
    const methods = fc
      .sample(fc.tuple(fc.constantFrom('', 'async ', 'static '), lists), { seed: 5, numRuns: 150 })
      .map(([prefix, list], index) => {
        const names = list.map(([name]) => name);
        return `@test ${prefix}t${index}(${list.map(([name, gap, rest]) => gap + name + gap + rest)}) { return check([${names}]).satisfies(eq(${JSON.stringify(names)})); }`;
      });
    const fixtures = NAMES.map((name) => `@fixture ${name}() { return '${name}'; }`);
    assertAllPassed(
      await runFile(`const db = 1, db2 = 2; export class T { ${[...fixtures, ...methods].join('\n')} }`),
      150,
    );
  });
});
