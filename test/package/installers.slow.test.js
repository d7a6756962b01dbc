// The packed package where people install it. These download from the registry that npm is set to.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Project, repository } from '../support/project.js';

const FILES = {
  'src/price.ts': 'export const price = (n: number): number => n * 2;\nexport function never() {\n  return 1;\n}\n',
  'a.test.ts': `import { check, eq, fixture, type Mock, test } from 'decotest'; import * as prices from './src/price.js';
    export class T {
      @fixture two() { return 2; }
      @test doubles(two: number) { check(prices.price(two)).satisfies(eq(4)); }
      @test spies(mock: Mock, clock: unknown) { mock.spyOn(prices, 'price', () => 0); check(prices.price(1)).matchesInlineSnapshot('0'); }
      @test fails() { check({ a: 1 }).satisfies(eq({ a: 2 })); }
    }`,
};

const inherit = { inherit: true, env: { NODE_TEST_CONTEXT: undefined, CI: undefined } };
const tools = new Project({}, { link: false });
const ready = tools.shell(
  `npm pack --silent --ignore-scripts "${repository}" && mv decotest-*.tgz d.tgz && npm install --silent pnpm@10 @yarnpkg/cli-dist@4`,
  inherit,
);
const [tarball, pnpm, yarn] = ['d.tgz', 'node_modules/.bin/pnpm', 'node_modules/.bin/yarn'].map((name) =>
  tools.path(name),
);
const yarnSettings =
  'export YARN_NPM_REGISTRY_SERVER=$(npm config get registry) YARN_UNSAFE_HTTP_WHITELIST="*" YARN_ENABLE_TELEMETRY=0 YARN_NPM_MINIMAL_AGE_GATE=0';

const INSTALLERS = {
  'npm, beside TypeScript 4': [`npm install --silent -D typescript@4.9 && npm install -D ${tarball}`, 'npx', false],
  pnpm: [`${pnpm} add -D ${tarball} typescript@5.9`, `${pnpm} exec`, true],
  'Yarn PnP': [
    `${yarnSettings}; touch yarn.lock && ${yarn} add -D decotest@file:${tarball} typescript@5.9`,
    yarn,
    true,
  ],
};

describe('installed with', { concurrency: 2 }, () => {
  for (const [name, [install, run, canCheck]] of Object.entries(INSTALLERS)) {
    test(name, async () => {
      assert.equal((await ready).code, 0, (await ready).text);
      const project = new Project(FILES, { link: false });
      const installed = await project.shell(install, inherit);
      assert.equal(installed.code, 0, installed.text);
      const decotest = async (args) => (await project.shell(`${run} decotest ${args}`, inherit)).text;
      assert.match(
        await decotest('--coverage --isolate=modules'),
        /a.test.ts:6:\d+.*price.ts \|[^\n]* 3 .*2 passed, 1 failed, 0 errored \(/s,
      );
      assert.match(await decotest('check'), canCheck ? /no problems in 3 tests/ : /needs TypeScript 5/);
      assert.match(await decotest('init'), /wrote test\/first.test.ts/);
    });
  }
});
