import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project, repository, source, until } from '../../support/project.js';
import { seeded } from '../../support/random.js';

const SCOPES = ['test', 'module', 'run'];

function graphOf({ below, chance }) {
  const fixtures = [];
  for (let index = 0; index < 6; index++) {
    const rank = below(SCOPES.length);
    const needs = fixtures.filter((other) => other.rank >= rank && chance(0.3)).sort(() => below(3) - 1);
    fixtures.push({ name: `f${index}`, rank, needs, limit: chance(0.7) ? 1 + below(2) : undefined });
  }
  return fixtures;
}

const reached = (fixtures) => new Set(fixtures.flatMap((one) => [one, ...reached(one.needs)]));

describe('random fixture graphs keep their limits, end, and tear each instance down once', { concurrency: 2 }, () => {
  for (let seed = 1; seed <= 12; seed++)
    test(`seed ${seed}`, async () => {
      const random = seeded(seed);
      const fixtures = graphOf(random);
      const declared = fixtures.map(
        ({
          name,
          rank,
          needs,
          limit,
        }) => `@fixture(${JSON.stringify({ scope: SCOPES[rank], limit })}) async *${name}(${needs.map((one) => one.name)}) {
          const id = crypto.randomUUID(); log('up', '${name}', id); await sleep(2); yield 1; await sleep(2); log('down', '${name}', id); }`,
      );
      const testOf = (index) => {
        const asked = fixtures.filter(() => random.chance(0.35)).sort(() => random.below(3) - 1);
        const used = [...reached(asked)]
          .filter(({ rank }) => SCOPES[rank] === 'run')
          .map(({ name }) => `users-of-${name}`);
        return `@test async t${index}(${asked.map(({ name }) => name)}) { const id = crypto.randomUUID(), used = ${JSON.stringify(used)};
          for (const name of used) log('up', name, id); await sleep(${random.below(8)}); for (const name of used) log('down', name, id); }`;
      };
      const classOf = (name) =>
        `${random.chance(0.6) ? `@concurrent(${2 + random.below(4)})` : ''} export class ${name} { ${[0, 1, 2, 3].map(testOf).join('\n')} }`;
      const project = new Project({
        'decotest.fixtures.ts': source(`export class F { ${declared.join('\n')} }`),
        ...Object.fromEntries([...'abcd'].map((name) => [`${name}.test.ts`, source(classOf('A') + classOf('B'))])),
      });
      assertAllPassed(
        await project.run(['-j', `${1 + random.below(4)}`, ...(seed % 2 ? ['--isolate=modules'] : [])]),
        32,
      );
      const alive = new Set();
      assert.ok(project.log.length > 0);
      for (const [what, name, id] of project.log.map((line) => line.split(' '))) {
        if (what === 'up') alive.add(`${name} ${id}`);
        else assert.ok(alive.delete(`${name} ${id}`), `${name} was torn down twice`);
        const { limit = 99 } = fixtures.find((one) => name.endsWith(one.name));
        assert.ok([...alive].filter((one) => one.startsWith(`${name} `)).length <= limit, `${name} exceeded its limit`);
      }
      assert.deepEqual([...alive], []);
    });
});

test('a test that has run for long says so while it runs', async () => {
  const project = oneFile(`import { existsSync } from 'node:fs';
    export class T { @test({ timeout: 0 }) async t() { while (!existsSync('go')) await sleep(20); } }`);
  const running = project.startCli();
  await until(() => running.stdout.includes('a.test.ts > T > t is still running'));
  project.write({ go: '' });
  assert.equal((await running.done).code, 0);
});

const RACE = `let current, hooks = 0;
  const whoAmI = async (user) => { current = user; await new Promise((resolve) => setTimeout(resolve, 20)); return current; };
  beforeEach(() => { hooks++; });
  test.concurrent.each(['ada', 'bob'])('keeps %s apart', async (user) => expect(await whoAmI(user)).toBe(user));
  test('counts hooks', () => expect(hooks).toBe(1));
  test.concurrent('comes later', async () => expect(await whoAmI('eve')).toBe('eve'));`;
const SUITES = `describe.concurrent('one', () => { test('a', async () => expect(await whoAmI('a')).toBe('a')); });
  describe.concurrent('two', () => {
    test('b', async ({ expect }) => { expect.assertions(2); expect(await whoAmI('b')).toBe('b'); expect(1).toMatchInlineSnapshot('1'); });
    test.sequential('c', async () => expect(await whoAmI('c')).toBe('c')); });`;

describe('.concurrent has the verdicts of', { concurrency: 2 }, () => {
  for (const [runner, code, config] of [
    ['jest', RACE, {}],
    ['vitest', RACE + SUITES, {}],
    ['vitest', RACE.replaceAll('.concurrent', ''), { sequence: { concurrent: true } }],
  ])
    test(`${runner} with ${JSON.stringify(config)}`, async () => {
      const project = new Project({
        'package.json': {},
        'a.test.js': code,
        'vitest.config.mjs': `export default { test: ${JSON.stringify({ globals: true, ...config })} };`,
      }).link(runner, `${repository}/node_modules/${runner}`);
      const { text } = await project.cli(['compare', '--compat', runner]);
      assert.match(text, /decotest: \d passed, [1-9] failed.*no difference/s);
    });
});
