import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, Project, source } from '../../../support/project.js';

const PACKAGES = ['-j', '1', '--isolate=packages'];

/** Each file finds an untouched window, and then changes it. */
const DIRTY = source(`export class T { @test async t() {
  checkEqual([SVGElement.prototype.extra, Node.prototype.extra, navigator.extra, customElements.get('x-card'), history.length, window.extra, document.body.innerHTML],
    [undefined, undefined, undefined, undefined, 1, undefined, '']);
  let clicks = 0; document.body.addEventListener('click', () => clicks++); document.body.click(); dispatchEvent(new Event('ping')); checkEqual(clicks, 1);
  SVGElement.prototype.extra = Node.prototype.extra = navigator.extra = window.extra = 1;
  customElements.define('x-card', class extends HTMLElement {}); history.pushState(null, '', '/next'); document.body.innerHTML = '<x-card></x-card>';
  addEventListener('ping', () => fail('a listener of an earlier file'));
  (gc.held ??= []).push(new WeakRef(document)); await sleep(1); gc(); log(process.pid, gc.held.filter((held) => held.deref()).length);
} }`);

describe('a new window for each file', { concurrency: 2 }, () => {
  for (const environment of ['jsdom', 'happy-dom']) {
    test(`${environment}: nothing of the last one is left, and it is collected`, async () => {
      const project = new Project({
        ...Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`${index}.test.ts`, DIRTY])),
        'package.json': { type: 'module', decotest: { environment, nodeOptions: '--expose-gc' } },
      }).link(environment);
      assertAllPassed(await project.run(PACKAGES), 12);
      assert.match(project.log.at(-1), new RegExp(`^${project.log[0].split(' ')[0]} [1-4]$`));
    });
  }
});
