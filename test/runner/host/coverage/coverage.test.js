import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { assertAllPassed, Project, source } from '../../../support/project.js';

const MATH = `// é😀
interface Pair {
  a: number;
}
export function called({ a }: Pair): number {
  if (a > 0) {
    return 1;
  }
  return 2;
}

export function other(): number {
  return 3;
}
`;
const calling = (a) =>
  source(`import { called } from './src/math'; const db = 0;
  export class T { @fixture db() { return 7; } @test t(/* , */ db: number, n = [1, 2]) { return called({ a: ${a} }) > 0 && db === 7; } }`);
const FILES = {
  'src/math.ts': MATH,
  'src/unloaded.ts': 'type T = 1;\nexport const never = (): T => 1;\n',
  'a.test.ts': calling(1),
  'b.test.ts': calling(0),
};

/** The hits of each line, by file. */
function linesIn(lcov) {
  const records = lcov.split('end_of_record').filter((record) => record.includes('SF:'));
  return Object.fromEntries(
    records.map((record) => [/^SF:(.*)/m.exec(record)[1], record.match(/(?<=^DA:).*/gm)?.join(' ')]),
  );
}

describe('--coverage', { concurrency: 2 }, () => {
  for (const type of ['module', 'commonjs']) {
    test(`is merged over workers, at TypeScript lines, with files that no test loaded (${type})`, async () => {
      const project = new Project({ ...FILES, 'package.json': { type }, 'coverage/mine.txt': 'kept' });
      const report = await project.run(['--coverage', '-j2']);
      assertAllPassed(report, 2);
      const lcov = project.read('coverage/lcov.info');
      assert.deepEqual(linesIn(lcov), { 'src/math.ts': '6,2 7,1 9,1 13,0', 'src/unloaded.ts': '2,0' });
      assert.match(lcov, /FNDA:2,called\nFNDA:0,other\n/);
      assert.match(report.coverage.table, /math\.ts .*\| 13 /);
      assert.deepEqual([project.has('coverage/index.html'), project.read('coverage/mine.txt')], [true, 'kept']);
    });
  }

  test('adds up the files of one worker, and keeps them when a later one crashes', async () => {
    const project = new Project({
      ...FILES,
      'c.test.ts': source('export class T { @test t() { process.kill(process.pid, 9); } }'),
    });
    await project.run(['--coverage', '-j1']);
    assert.equal(linesIn(project.read('coverage/lcov.info'))['src/math.ts'], '6,2 7,1 9,1 13,0');
  });

  test('finds no branch in the metadata of decorators', async () => {
    const project = new Project({
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
      'dep.ts': 'export class Dep {} export const injectable = (_type: unknown) => {};',
      'service.ts':
        "import { Dep, injectable } from './dep.js';\n@injectable export class Service { constructor(readonly dep: Dep) {} }",
      'a.test.ts': source("import { Service } from './service.js'; checkNotFalse(new Service({}));"),
    });
    const { lines, branches } = (await project.run(['--coverage'])).coverage;
    assert.deepEqual([lines, branches], [100, 100]);
  });

  test('thresholds in the settings decide the exit code', async () => {
    const project = new Project(FILES);
    const run = (coverage, ...args) =>
      project.write({ 'package.json': { type: 'module', decotest: { coverage } } }).cli(args);
    const missed = await run({ thresholds: { lines: 61 } }, '--coverage');
    assert.deepEqual([missed.code, /lines is 60%, below the threshold of 61%/.test(missed.text)], [1, true]);
    assert.equal((await run({ thresholds: { lines: 61 } })).code, 0);
    assert.equal(
      (await run({ enabled: true, include: ['src'], exclude: ['**/unloaded.ts'], thresholds: { lines: 75 } })).code,
      0,
    );
    assert.equal((await run({ enabled: true, include: ['scr'], thresholds: { lines: 1 } })).code, 1);
    assert.match((await run({ thresholds: { line: 1 } })).stderr, /did you mean `lines`/);
  });

  const withCoverage = (coverage, files) =>
    new Project({ ...FILES, ...files, 'package.json': { type: 'module', decotest: { coverage } } });

  test('a threshold for a file, folder or glob counts those files, and the overall one counts all', async () => {
    const thresholds = {
      lines: 51,
      'src/math.ts': { lines: 75, functions: 51 },
      './src/': { lines: 61 },
      '**/un*.ts': { lines: 1 },
      '!src': { lines: 1 },
      'app/(shop)/[id]': { statements: 1 },
      'src/*': { lines: 60 },
      sr: { lines: 0 },
    };
    const project = withCoverage({ thresholds }, { 'app/(shop)/[id]/page.ts': 'export const page = 1;' });
    const { code, errors } = await project.run(['--coverage']);
    assert.equal(code, 1);
    assert.deepEqual(
      errors.map(({ message }) => message.split(/[,;]/)[0]),
      [
        'coverage of lines is 50%',
        'coverage of functions in `src/math.ts` is 50%',
        'coverage of lines in `./src/` is 60%',
        'coverage of lines in `**/un*.ts` is 0%',
        'coverage of lines in `!src` is 0%',
        'coverage of statements in `app/(shop)/[id]` is 0%',
        'the coverage threshold for `sr` matches no measured file',
      ],
    );
  });

  test('`reporters` chooses the files, and only text formats print', async () => {
    const project = withCoverage({
      reporters: ['lcov', ['cobertura'], ['json-summary', { file: 'json/all.json' }], ['text', { file: 'table.txt' }]],
    });
    const { code, text } = await project.cli(['--coverage']);
    assert.deepEqual([code, /% Lines/.test(text)], [0, false], text);
    assert.deepEqual(readdirSync(project.path('coverage')).sort(), [
      'cobertura-coverage.xml',
      'json',
      'lcov-report',
      'lcov.info',
      'table.txt',
    ]);
    assert.equal(JSON.parse(project.read('coverage/json/all.json')).total.lines.pct, 60);
  });

  test('text formats do not corrupt a report on stdout', async () => {
    const project = withCoverage({ reporter: ['text-summary', 'text-lcov', 'teamcity', ['json', { file: '-' }]] });
    const { coverage } = await project.run(['--coverage']);
    assert.match(coverage.table, /Lines +: 60%.*\nSF:src.math\.ts\n.*##teamcity.*"statementMap"/s);
    assert.equal(project.has('coverage'), false);
  });

  test('a mistyped threshold or reporter is a usage error', async () => {
    const cases = [
      [{ thresholds: { src: { line: 1 } } }, /`src` in `thresholds`.*did you mean `lines`/],
      [{ thresholds: { 'src/**': 80 } }, /`src\/\*\*` in `thresholds`.*must be an object such as \{ lines: 80 \}/],
      [{ thresholds: { functions: { lines: 1 } } }, /write '\.\/functions'/],
      [{ reporter: 'lvoc' }, /`lvoc` is not a known reporter \(clover, cobertura, .*text-summary\)/],
      [{ reporters: ['json', { file: 'a.json' }] }, /write a name or \[name, options\]/],
      [{ reporters: [['json', { file: '../a.json' }]] }, /inside `coverage.directory`/],
      [{ reporters: [], reporter: [] }, /both `reporter` and `reporters`/],
    ];
    for (const [coverage, cause] of cases) {
      const { code, stdout, stderr } = await withCoverage(coverage).cli(['--coverage']);
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, cause);
    }
  });
});
