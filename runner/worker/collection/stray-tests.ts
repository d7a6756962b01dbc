// Notices tests that are declared with a runner that starts by itself. Their results would be lost in a worker.
import { currentContext } from '../../../src/context/async-context.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { once } from '../../../src/platform/lazy.js';
import { withSlashes } from '../../../src/platform/system.js';
import { Origin } from '../../../src/source/origin.js';
import { className, safeGet } from '../../../src/values/kinds.js';
import type { Plugin } from '../../modules/compiler/plugin.js';

/** The entries of such runners. Vitest, Jest, Mocha, AVA and Playwright are absent, because they throw on their own. */
const RUNNER_ENTRY =
  /\/node_modules\/(tape|tap|zora|uvu|qunit|baretest|@japa\/runner)\/(?!(assert|diff|parse|node_modules)\/)/;

/** A test of node:test is an async resource, so a hook sees each one, however the function was imported or called. */
const watchNodeTests = once(() => {
  const init = (_id: number, type: string, _trigger: number, resource: object): void => {
    if (type !== 'Test' || !/^(Test|Suite)$/.test(className(resource))) return;
    const origin = Origin.ofCheck();
    // The resource gets its name and parent only after this hook. The root test has no parent.
    const outstanding = (): TestError | undefined => {
      const parent = safeGet(resource, 'parent');
      if (!parent || safeGet(parent, 'parent')) return undefined;
      const message = `\`${safeGet(resource, 'name')}\` is declared with node:test, whose results decotest does not collect; make it a @test method, or move it to a file that only \`node --test\` runs`;
      return new TestError(ErrorKind.Custom, message, { origin, isMisuse: true });
    };
    currentContext().owner?.record({ origin, outstanding });
  };
  process.getBuiltinModule('node:async_hooks').createHook({ init }).enable();
});

export const strayTestsPlugin: Plugin = {
  name: 'stray-tests',
  packageLoaded(id) {
    if (id === 'node:test') return void watchNodeTests();
    const runner = RUNNER_ENTRY.exec(withSlashes(id))?.[1];
    if (!runner) return;
    currentContext().owner?.raiseDoubt({
      code: 'unclaimed-file',
      message: `the test runner ${runner} is imported, and decotest does not collect the results of its tests`,
      fix: `make those tests @test methods, or move them to files that only ${runner} runs`,
      origin: Origin.at(undefined),
    });
  },
};
