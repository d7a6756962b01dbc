import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { assertAllPassed, Project, source } from '../../../support/project.js';

const lacksSnapshot =
  process.config.variables.node_use_node_snapshot === false && /^v(22|24|26)\./.test(process.version);

const logsStart = source(`export const a = testCase('a', () => {
  log(process.report.getReport().header.commandLine.some((flag) => flag.startsWith('--snapshot-blob')));
});`);

/** Lists what a test can see of Node: its globals and modules, three levels deep. */
const SURFACE = `
const [lines, seen] = [[], new Set()];
function list(holder, name, depth) {
  if (Object(holder) !== holder || seen.has(holder) || depth > 2) return;
  seen.add(holder);
  for (const key of Reflect.ownKeys(holder)) {
    if (/^(env|moduleLoadList|p?pid|_cache|_pathCache|mainModule)$/.test(String(key))) continue;
    const { value, get, ...attributes } = Object.getOwnPropertyDescriptor(holder, key);
    const shown = Object(value) === value ? typeof value : String(value);
    lines.push([name, String(key), shown, Boolean(get), JSON.stringify(attributes)].join(' '));
    list(value, name + '.' + String(key), depth + 1);
  }
}
for (const id of require('node:module').builtinModules)
  if (/^[a-z]/.test(id) && !/sys|punycode|domain|wasi|repl|quic|inspector|sqlite|test|trace/.test(id)) list(require(id), id, 0);
list(globalThis, 'globalThis', 0);
lines.push(process.eventNames().map((event) => String(event) + process.listenerCount(event)).join());
lines.push(new Date(0).toString(), process.cwd(), process.execArgv.join());
module.exports = lines.sort();`;

class Runs extends Project {
  /** Returns whether each file's worker started from a snapshot. */
  async starts(args = [], env = {}) {
    this.clearLog();
    const report = await this.run(args, { env: { DECOTEST_CACHE_DIR: this.path('cache'), ...env } });
    assertAllPassed(report, report.tests.length);
    return this.log.map((line) => line === 'true');
  }

  get snapshot() {
    const name = readdirSync(this.path('cache/own-code')).find((name) => /^node-(?!.*stamp)/.test(name));
    return name && this.path(`cache/own-code/${name}`);
  }
}

async function warmedUp(files = {}) {
  const project = new Runs({ 'a.test.ts': logsStart, ...files });
  assert.deepEqual(await project.starts(), [false]);
  assert.equal(project.snapshot, undefined);
  assert.deepEqual(await project.starts(), [false]);
  return project;
}

test('a Node with a start-up snapshot of its own gets none', { skip: lacksSnapshot }, async () => {
  const project = await warmedUp();
  assert.deepEqual([await project.starts(), project.snapshot], [[false], undefined]);
});

describe('the start-up snapshot', { skip: !lacksSnapshot }, () => {
  test('serves from the third run on, unless Node has other flags or there is no cache', async () => {
    const project = await warmedUp();
    assert.deepEqual(await project.starts(), [true]);
    assert.deepEqual(await project.starts([], { NODE_OPTIONS: '--max-old-space-size=500' }), [false]);
    assert.deepEqual(await project.starts(['--no-cache']), [false]);
    project.write({ 'package.json': { type: 'module', decotest: { nodeOptions: ['--expose-gc'] } } });
    assert.deepEqual(await project.starts(), [false]);
  });

  test('is built by a first run that starts many workers', async () => {
    const project = new Runs(Object.fromEntries([...'abcdef'].map((name) => [`${name}.test.ts`, logsStart])));
    await project.starts(['--isolate']);
    assert.deepEqual(await project.starts(['--isolate']), Array(6).fill(true));
  });

  test('only costs time when it is damaged or gone', async () => {
    const project = await warmedUp();
    for (const damage of [(path) => writeFileSync(path, readFileSync(path).fill(7, 200)), rmSync]) {
      damage(project.snapshot);
      assert.deepEqual([await project.starts(), await project.starts()], [[false], [true]]);
    }
  });

  test('leaves Node as a test and its threads would find it without', async () => {
    const project = await warmedUp({ 'surface.cjs': SURFACE });
    project.write({
      'b.test.ts': `import lines from './surface.cjs'; import { writeFileSync } from 'node:fs';
        import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
        const code = "require('node:worker_threads').parentPort.postMessage(require('./surface.cjs'))";
        const [inThread] = await once(new Worker(code, { eval: true }), 'message');
        const fromThread = inThread.map((line) => 'thread ' + line);
        writeFileSync('surface.txt', [...lines, ...fromThread].join('\\n')); ${logsStart}`,
    });
    const surfaceWith = async (env, isFromSnapshot) => {
      assert.deepEqual(await project.starts(['b.test.ts'], { TZ: 'Asia/Tokyo', ...env }), [isFromSnapshot]);
      return project.read('surface.txt').split('\n');
    };
    const [from, without] = [await surfaceWith({}, true), await surfaceWith({ NODE_OPTIONS: ' ' }, false)];
    assert.ok(from.length > 3000 && from.some((line) => line.includes('GMT+0900')));
    const [fromSet, withoutSet] = [new Set(from), new Set(without)];
    assert.deepEqual([...fromSet.symmetricDifference(withoutSet)], []);
  });
});
