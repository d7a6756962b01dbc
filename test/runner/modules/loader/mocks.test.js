import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile } from '../../../support/project.js';

const FILES = {
  'rate.ts': 'export function rate() { return 1; } export let unit = "EUR"; export default () => "real";',
  'barrel.ts': "export * from './rate.js';",
  'price.ts': `import { hostname } from 'os'; import { sealed } from 'sealed'; import { rate, unit } from './barrel.js'; import named from './rate.js';
    export const price = () => [10 * rate(), unit, named(), hostname() === 'box', sealed()].join();`,
  'config.ts': "export const port = 80, host = 'real'; globalThis.configs = (globalThis.configs ?? 0) + 1;",
  'broken.ts': "export const connect = () => 'real'; throw new Error('no database');",
  'server.ts':
    "import { port, host } from './config.js'; import { connect } from './broken.js'; export const at = [host, port, connect()].join();",
  'lazy.ts': "import { port } from './config.js'; export const read = () => port;",
  'node_modules/sealed/index.js':
    "exports.__esModule = true; Object.defineProperty(exports, 'sealed', { enumerable: true, get: () => () => 'sealed' });",
};

const TESTS = `import * as os from 'node:os'; import * as sealed from 'sealed'; import * as rates from './rate.js'; import { price } from './price.js';
  const REAL = '10,EUR,real,false,sealed';
  export class T {
    @fixture({ auto: true }) isUndone() { checkEqual(price(), REAL); }
    @test spies(mock) {
      const rate = mock.spyOn(rates, 'rate', () => 2);
      mock.stub(rates, 'unit', 'USD');
      mock.spyOn(rates, 'default', () => 'fake');
      mock.spyOn(os, 'hostname', () => 'box');
      mock.spyOn(sealed, 'sealed').mockReturnValue('open');
      checkEqual([price(), rate.mock.calls], ['20,USD,fake,true,open', [[]]]);
    }
    @test replacesWhatIsLoaded(mock) {
      mock.module('./rate.js', (original) => ({ rate: () => original.rate() + 2 }));
      mock.module('node:os', { hostname: () => 'box' });
      mock.module('sealed', { sealed: () => 'open' });
      checkEqual(price(), '30,EUR,real,true,open');
    }
    @test async loadsAnew(mock) {
      mock.module('./broken.js', { connect: () => 'fake' });
      for (const port of [1, 2]) {
        mock.module('./config.js', { port });
        checkEqual((await mock.fresh(() => import('./server.js'))).at, \`real,\${port},fake\`);
      }
      checkNotEq((await import('./rate.js')).rate, rates.rate);
    }
    @test async importsUnderAMock(mock) { mock.module('./config.js', { port: 0 }); checkEqual((await import('./lazy.js')).read(), 0); }
    @test async findsItUndone() { checkEqual((await import('./lazy.js')).read(), 80); checkEq((await import('./rate.js')).rate, rates.rate); }
    @test accessors(mock) {
      const box = { get size() { return 1; }, set size(_value) {} };
      mock.spyOn(box, 'size', 'get').mockReturnValue(5);
      const set = mock.spyOn(box, 'size', 'set');
      box.size = 7;
      checkEqual([box.size, set.mock.calls], [5, [[7]]]);
    }
    @test refuses(mock) {
      checkThrows(/there is no module .\\/nowhere.js/, () => mock.module('./nowhere.js', {}));
      checkThrows(/exports no .prot.; did you mean .port./, () => mock.module('./config.js', { prot: 1 }));
      checkThrows(/exports no .nope./, () => mock.module('node:os', { nope: 1 }));
      checkThrows(/exports no .rat./, () => mock.stub(rates, 'rat', 1));
    }
  }`;

describe('module mocks', { concurrency: 2 }, () => {
  for (const [type, tsconfig] of [
    ['module', {}],
    ['commonjs', { module: 'commonjs' }],
    ['commonjs', { module: 'commonjs', esModuleInterop: true }],
  ]) {
    for (const mode of ['--no-isolate', '--isolate=modules']) {
      test(`${type}, ${JSON.stringify(tsconfig)}, ${mode}`, async () => {
        const project = oneFile(TESTS, {
          ...FILES,
          'package.json': { type },
          'tsconfig.json': { compilerOptions: tsconfig },
        });
        const report = await project.run([mode]);
        assertAllPassed(report, 7);
        assert.equal(report.doubts, undefined);
      });
    }
  }
});
