// Set SEED and EDITS to try other and longer sequences.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Recorded, testFile } from '../../../support/incremental.js';

const [SEED, EDITS] = [Number(process.env.SEED ?? 1), Number(process.env.EDITS ?? 20)];
const [MODULES, FUNCTIONS] = [5, 3];

let state = SEED;
function below(count) {
  state = (state * 48271) % 2147483647;
  return state % count;
}
const pick = (items) => items[below(items.length)];
const range = (count) => Array.from({ length: count }, (_none, index) => index);

/** An expression for a function of this module. It calls only into earlier modules. */
function term(module) {
  const call = () => (module > 0 ? `m${below(module)}.f${below(FUNCTIONS)}()` : 'K');
  return pick([
    () => `${below(100)}`,
    () => 'K',
    call,
    call,
    () => ((inner) => `once('${module} ${inner}', () => ${inner})`)(call()),
    () => `read('data/${below(3)}.txt')`,
    () => `fs.readdirSync('data').length`,
    () => `Number(process.env.V${below(3)} ?? 0)`,
    () => `json.n`,
  ])();
}

const body = (module) => `${term(module)} + ${term(module)}`;
const newModule = (index) => ({ constant: below(100), bodies: range(FUNCTIONS).map(() => body(index)), extra: '' });

function textOf(index, { constant, bodies, extra }) {
  return [
    "import fs from 'node:fs'; import json from '@/data.json'; import { once } from '@/setup';",
    ...range(index).map((other) => `import * as m${other} from '@/m${other}';`),
    "const read = (path: string) => (fs.existsSync(path) ? Number(fs.readFileSync(path, 'utf8')) : 7);",
    `export const K: number = ${constant};`,
    ...bodies.map((text, number) =>
      number % 2 ? `export const f${number} = () => ${text};` : `export function f${number}() { return ${text}; }`,
    ),
    extra,
  ].join('\n');
}

function newTest() {
  const call = `m.f${below(FUNCTIONS)}()`;
  const [parameters, value] = below(3) ? ['', call] : ['wide', `wide + ${call}`];
  return testFile(
    `checkNotEqual((${value} + Number(process.env.FROM_CONFIG)) % 5, 0);`,
    `import * as m from '@/m${below(MODULES)}';`,
    '',
    parameters,
  );
}

const config = () =>
  `export default { import: ['./setup.ts'], fixtures: ['./wide.ts'], isolate: 'modules', env: { FROM_CONFIG: '${below(5)}' } };`;

test('after any edit, --incremental gives the outcomes of a full run', async () => {
  const modules = range(MODULES).map(newModule);
  const env = {};
  const project = new Recorded({
    'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
    'decotest.config.ts': config(),
    'setup.ts':
      'const kept = new Map(); export const once = (key, make) => kept.get(key) ?? kept.set(key, make()).get(key);',
    'wide.ts':
      "import fs from 'node:fs'; import { fixture } from 'decotest'; export class W { @fixture({ scope: 'worker' }) wide() { return Number(fs.readFileSync('data/0.txt', 'utf8')); } }",
    'data.json': { n: 1 },
    'data/0.txt': '3',
    ...Object.fromEntries(modules.map((module, index) => [`m${index}/index.ts`, textOf(index, module)])),
    ...Object.fromEntries(range(10).map((index) => [`t${index}.test.ts`, newTest()])),
  });
  const change = (edit) => () => {
    const index = below(MODULES);
    edit(modules[index], index);
    return { [`m${index}/index.ts`]: textOf(index, modules[index]) };
  };
  const toggle = (name, content) => ({ [name]: project.has(name) ? null : content });
  const editBody = change((module, index) => module.bodies.splice(below(FUNCTIONS), 1, body(index)));
  const edits = [
    editBody,
    editBody,
    editBody,
    change((module) => Object.assign(module, { constant: below(100) })),
    change((module) =>
      Object.assign(module, {
        extra: pick(['', '// A comment.', 'export type T = 1;', 'export const more = 1;', '', 'throw 1;']),
      }),
    ),
    () => ({ [`data/${below(3)}.txt`]: String(below(100)) }),
    () => toggle(`data/${1 + below(3)}.txt`, '5'),
    () => ({ 'data.json': { n: below(100) } }),
    () => Object.assign(env, { [`V${below(3)}`]: String(below(100)) }) && {},
    () => ({ 'decotest.config.ts': config() }),
    () => toggle(`t${below(12)}.test.ts`, newTest()),
    () => toggle('m1.ts', textOf(1, newModule(1))),
  ];
  const outcomesOf = ({ tests, errors, code }) => [
    tests.map(({ id, status }) => `${id} ${status}`),
    errors.map(({ file }) => file),
    code,
  ];
  const seen = { unchanged: 0, failed: 0 };
  await project.again();
  for (const step of range(EDITS)) {
    const made = pick(edits)();
    project.edit(made);
    // The full run keeps its state apart, so that its failures cannot tell the other what to run.
    const [full, quick] = await Promise.all([
      project.run(['-j', '1'], { env: { ...env, DECOTEST_CACHE_DIR: 'node_modules/.full' } }),
      project.again([], { env }),
    ]);
    assert.deepEqual(outcomesOf(quick), outcomesOf(full), `edit ${step} of seed ${SEED}, to ${Object.keys(made)}`);
    seen.unchanged += quick.tests.filter(({ unchanged }) => unchanged).length;
    seen.failed += quick.counts.failed;
  }
  assert.ok(seen.unchanged > EDITS && seen.failed > 0, JSON.stringify(seen));
});
