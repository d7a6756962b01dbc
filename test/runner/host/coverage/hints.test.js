import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertAllPassed, Project, source } from '../../../support/project.js';

const HINTED = `export function a(n) {
  /* v8 ignore next */
  if (n < 0) throw new Error('x');
  /* istanbul ignore if */
  if (n > 9) n++;
  else n--;
  /* istanbul ignore else -- it cannot happen */
  if (n < 9) n++;
  else n--;
  const m = n ? 1 : /* v8 ignore next */ 2;
  /* c8 ignore next 2 */
  n++;
  n--;
  const s = '/* v8 ignore start */';
  /* c8 ignore start */
  n++;
  /* c8 ignore stop */
  /* node:coverage disable */
  n++;
  /* node:coverage enable */
  return m + s;
}
// node:coverage ignore next
export function b() {
  return 1;
}
export class C {
  /** istanbul ignore next */
  m() { return 1; }
  n() { return 2; }
}`;

test("coverage leaves out what a hint names and what the compiler adds, as Vitest's does", async () => {
  const project = new Project({
    'package.json': { type: 'module', decotest: { coverage: { reporters: ['json'] } } },
    'hinted.ts': HINTED,
    'plain.js': HINTED,
    'script.cjs': 'module.exports = () => {\n/* istanbul ignore else */\nif (Date) return 1;\n};',
    'ignored.ts': '/* istanbul ignore file */\nexport const a = () => 1;',
    'arrow.js': "import * as all from './plain.js';\nexport * from './plain.js';\nexport default () => all;",
    'decorated.ts': 'const d = () => {};\n@d\nexport class D extends Map {\n@d m() {\nreturn 1; }\n}',
    'lowered.ts': 'export enum E {\nA }\nexport function u() {\nusing r = null;\nconst _own = r;\n}',
    'a.test.ts':
      source(`import { a } from './hinted.js'; import * as plain from './arrow.js'; import script from './script.cjs';
      import './decorated.js'; import './lowered.js';
      export class T { @test t() { a(1); plain.a(1); script(); } }`),
  });
  assertAllPassed(await project.run(['--coverage']), 1);
  const counted = (counts, lineOf) =>
    Object.entries(counts)
      .map(([key, count]) => `${lineOf(key)}:${count}`)
      .join(' ');
  const summaries = Object.values(JSON.parse(project.read('coverage/coverage-final.json'))).map((file) => [
    file.path.slice(project.root.length + 1),
    [
      counted(file.s, (key) => file.statementMap[key].start.line),
      counted(file.f, (key) => file.fnMap[key].decl.start.line),
      counted(file.b, (key) => file.branchMap[key].loc.start.line),
    ],
  ]);
  const hinted = ['5:1 6:1 8:1 8:1 10:1 14:1 21:1 30:0', '1:1 30:0', '8:1 10:1'];
  assert.deepEqual(Object.fromEntries(summaries), {
    'hinted.ts': hinted,
    'plain.js': hinted,
    'script.cjs': ['1:1 3:1 3:1', '1:1', '3:1'],
    'arrow.js': ['3:0', '3:0', ''],
    'decorated.ts': ['1:1 5:0', '1:2 4:0', ''],
    'lowered.ts': ['1:1 2:1 4:0 5:0', '1:1 3:0', ''],
  });
});
