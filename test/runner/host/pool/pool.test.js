import 'tsx/esm';
import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { afterEach, beforeEach, describe, mock, test } from 'node:test';
import fc from 'fast-check';
import {
  CRASHES_ON_LOAD,
  CRASHES_ON_RELOAD,
  errorOf,
  FakeWorkers,
  NEEDS_NEW_WORKER,
  RETIRES_WORKER,
} from './fake-workers.js';

const { Pool } = await import('../../../../runner/host/pool/pool.js');

function createPool(files, workers, { isolate, whenReady, uncompiled, ...sizing }, emit) {
  const batch = {
    tasks: files.map((file) => ({ file })),
    launch: {},
    options: { isolate },
    emit,
    whenReady,
    uncompiled,
    onNote() {},
    onHistory() {},
  };
  return new Pool([batch], workers, sizing);
}

/** A pool that is running `files` on fake workers, and the events that it has emitted. */
class Run {
  events = [];
  /** The files that were never begun. It is undefined until the pool has finished. */
  unstarted;

  constructor(files, options, faults) {
    this.workers = new FakeWorkers(files, faults);
    this.pool = createPool(Object.keys(files), this.workers, options, (event) => this.events.push(event));
    this.pool.run().then(({ files, reason }) => {
      this.reason = reason;
      this.unstarted = files;
    });
  }

  async finish() {
    await this.workers.settle();
    assert.ok(this.unstarted, 'the pool has not finished');
    assert.equal(this.workers.alive.size, 0);
    return this;
  }

  all(type) {
    return this.events.filter((event) => event.type === type);
  }

  filesOf(type) {
    return this.all(type).map(({ file }) => file);
  }

  /** A line for each outcome, in order. */
  get outcomes() {
    return this.all('testEnd').map(({ outcome: { id, status, errors, skipReason } }) =>
      [id, status, skipReason ?? errors[0]?.message].filter(Boolean).join(': '),
    );
  }

  get errors() {
    return this.all('error').map(({ error }) => error.message);
  }

  get filesByWorker() {
    return this.workers.started.map(({ files }) => files);
  }
}

const runAll = (...args) => new Run(...args).finish();
const quickFiles = (count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`f${n}`, ['passes']]));
const exitedWith = (code) => `its process exited with code ${code} before the tests were over`;

// The pool's only timer, which adds workers, fires when a test says so.
beforeEach(() => mock.timers.enable({ apis: ['setInterval'] }));
afterEach(() => mock.timers.reset());

describe('scheduling', () => {
  test('every file runs once, on as many workers as were asked for', async () => {
    const files = quickFiles(50);
    const run = await runAll(files, { workers: 3 });
    assert.deepEqual(run.filesByWorker.flat().sort(), Object.keys(files).sort());
    assert.deepEqual(run.filesOf('fileEnd').sort(), Object.keys(files).sort());
    assert.deepEqual(
      run.workers.started.map(({ id, commands }) => [id, commands[0].type, commands.at(-1).type]),
      [1, 2, 3].map((id) => [id, 'start', 'finish']),
    );
    assert.ok(run.filesByWorker.every((own) => own.length > 0));
    assert.deepEqual([run.unstarted, run.errors], [[], []]);
  });

  test('no more workers start than there are files', async () => {
    assert.deepEqual((await runAll(quickFiles(2), { workers: 8 })).filesByWorker, [['f0'], ['f1']]);
    assert.deepEqual((await runAll({}, { workers: 8 })).filesByWorker, []);
  });

  test('a few files share one worker, until they turn out to be slow', {
    skip: availableParallelism() < 2,
  }, async () => {
    const run = new Run({ slow: ['hangs'], quick: ['passes'] }, {});
    await run.workers.settle();
    assert.deepEqual(run.filesByWorker, [['slow']]);
    mock.timers.tick(200);
    assert.equal(run.workers.started.length, 1);
    mock.timers.tick(100);
    await run.workers.settle();
    assert.deepEqual(run.filesByWorker, [['slow'], ['quick']]);
  });

  test('no worker is added for files that are nearly done, unless they stall', {
    skip: availableParallelism() < 2,
  }, async () => {
    const run = new Run({ ...quickFiles(5), slow: ['hangs'], last: ['passes'] }, {});
    mock.timers.tick(200);
    await run.workers.settle();
    mock.timers.tick(100);
    assert.equal(run.workers.started.length, 1);
    mock.timers.tick(100);
    await run.workers.settle();
    assert.deepEqual(run.filesByWorker[1], ['last']);
  });

  test('a core is left to the host while it compiles many files', { skip: availableParallelism() < 2 }, () => {
    let left = 100;
    const run = new Run(quickFiles(25 * availableParallelism()), { uncompiled: () => left });
    mock.timers.tick(1000);
    assert.equal(run.workers.started.length, availableParallelism() - 1);
    left = 0;
    mock.timers.tick(100);
    assert.equal(run.workers.started.length, availableParallelism());
  });

  test('the files queued behind a slow one are reclaimed for an idle worker', async () => {
    const run = new Run({ slow: ['hangs'], ...quickFiles(40) }, { workers: 2 });
    const [blocked] = run.workers.started;
    assert.ok(blocked.commands.filter(({ type }) => type === 'file').length > 1, 'there is no backlog to reclaim');
    await run.workers.settle();
    assert.deepEqual(run.filesOf('fileEnd').sort(), Object.keys(quickFiles(40)).sort());
    run.workers.release();
    await run.finish();
    assert.deepEqual([blocked.files, run.workers.ran.length, run.workers.started.length], [['slow'], 41, 2]);
  });

  test('with isolate, each file gets a fresh worker', async () => {
    const run = await runAll(quickFiles(20), { workers: 2, isolate: true });
    assert.deepEqual(
      run.filesByWorker,
      Object.keys(quickFiles(20)).map((file) => [file]),
    );
    assert.equal(run.workers.maxAlive, 2);
  });

  test('a file is not handed out before it is ready', async () => {
    let markReady;
    let compiling = new Promise((resolve) => {
      markReady = resolve;
    });
    const run = new Run(quickFiles(2), { workers: 1, whenReady: (file) => (file === 'f1' ? compiling : undefined) });
    await run.workers.settle();
    assert.deepEqual(run.filesByWorker, [['f0']]);
    compiling = undefined;
    markReady();
    assert.deepEqual((await run.finish()).filesByWorker, [['f0', 'f1']]);
  });

  test('the files queued for a worker that retires go to its replacement', async () => {
    const run = await runAll({ first: ['passes', RETIRES_WORKER], ...quickFiles(10) }, { workers: 1 });
    assert.deepEqual(run.filesByWorker, [['first'], Object.keys(quickFiles(10))]);
  });

  test('a file that a used worker declines runs first in a fresh one, and is reported once', async () => {
    const run = await runAll({ a: ['passes'], b: ['passes', NEEDS_NEW_WORKER], c: ['passes'] }, { workers: 1 });
    assert.deepEqual(run.filesByWorker, [
      ['a', 'b'],
      ['b', 'c'],
    ]);
    assert.deepEqual(run.filesOf('fileStart'), ['a', 'b', 'c']);
    assert.deepEqual(run.outcomes, ['a > passes: passed', 'b > passes: passed', 'c > passes: passed']);
  });

  test('a declined file is not offered to another used worker', async () => {
    // The second worker ends `f1` just after the first has declined `picky`.
    const run = await runAll(
      { f0: ['passes'], f1: ['passes 1', 'passes 2'], picky: ['passes', NEEDS_NEW_WORKER], last: ['passes'] },
      { workers: 2 },
    );
    assert.deepEqual(run.filesByWorker, [['f0', 'picky'], ['f1', 'last'], ['picky']]);
  });
});

describe('a worker that crashes', () => {
  test('is replaced under the same id, and the rest of its file is resumed', async () => {
    const run = await runAll({ a: ['passes 1', 'crashes', 'passes 2'], b: ['passes'] }, { workers: 1 });
    assert.deepEqual(run.outcomes, [
      'a > passes 1: passed',
      `a > crashes: errored: ${exitedWith(3)}`,
      'a > passes 2: passed',
      'b > passes: passed',
    ]);
    const [, replacement] = run.workers.started;
    assert.deepEqual([replacement.id, replacement.commands[1].task.remaining], [1, ['a > passes 2']]);
    for (const type of ['fileStart', 'collected', 'fileEnd']) assert.deepEqual(run.filesOf(type), ['a', 'b'], type);
  });

  test('in the last test of a file does not have that file loaded again', async () => {
    const run = await runAll({ a: ['crashes'], b: ['passes'] }, { workers: 1 });
    assert.deepEqual(run.filesByWorker, [['a'], ['b']]);
  });

  test('while loading fails that file alone', async () => {
    const run = await runAll({ a: [CRASHES_ON_LOAD], ...quickFiles(10) }, { workers: 1 });
    assert.deepEqual([run.filesOf('error'), run.errors], [['a'], [exitedWith(7)]]);
    assert.deepEqual(run.filesByWorker, [['a'], Object.keys(quickFiles(10))]);
  });

  test('again before any progress is not retried, and the remaining tests error', async () => {
    const run = await runAll({ a: ['crashes', 'passes', CRASHES_ON_RELOAD] }, { workers: 1 });
    assert.deepEqual([run.filesByWorker, run.errors], [[['a'], ['a']], [exitedWith(7)]]);
    assert.match(run.outcomes[1], /^a > passes: errored: not run: /);
  });
});

describe('stopping early', () => {
  const FILES = { a: ['passes 1', 'fails', 'passes 2'], b: ['passes'], c: ['passes'] };

  test('without bail, a failure stops nothing', async () => {
    assert.equal((await runAll(FILES, { workers: 1 })).workers.ran.length, 5);
  });

  test('bail skips the rest of the file, and begins no other', async () => {
    const run = await runAll(FILES, { workers: 1, bail: true });
    assert.deepEqual(run.outcomes, [
      'a > passes 1: passed',
      'a > fails: failed: wrong',
      'a > passes 2: skipped: --bail ended the run',
    ]);
    assert.deepEqual(run.unstarted, ['b', 'c']);
  });

  test('bail lets the running test of another worker finish', async () => {
    const run = new Run({ a: ['hangs', 'passes'], b: ['fails'] }, { workers: 2, bail: true });
    await run.workers.settle();
    const [other] = run.workers.started;
    assert.deepEqual(other.commands.at(-1), { type: 'stop', reason: '--bail ended the run', interrupt: false });
    run.workers.release();
    assert.deepEqual((await run.finish()).outcomes.slice(1), [
      'a > hangs: passed',
      'a > passes: skipped: --bail ended the run',
    ]);
  });

  for (const [name, entries] of [
    ['a test', ['crashes', 'passes']],
    ['loading', [CRASHES_ON_LOAD]],
  ])
    test(`bail starts no replacement after a crash in ${name}`, async () => {
      const run = await runAll({ a: entries, b: ['passes'] }, { workers: 1, bail: true });
      assert.deepEqual([run.filesByWorker, run.unstarted], [[['a']], ['b']]);
    });

  for (const [name, faults, message] of [
    ['a setup failure', { setupError: errorOf('no database') }, 'no database'],
    ['a crash before the first file', { crashesOnStart: true }, exitedWith(9)],
  ])
    test(`${name} is reported once, and no worker is replaced`, async () => {
      const run = await runAll(FILES, { workers: 2 }, faults);
      assert.deepEqual([run.errors, run.filesByWorker], [[message], [[], []]]);
      assert.deepEqual([run.unstarted.sort(), run.reason], [['a', 'b', 'c'], 'the workers could not start']);
    });

  test('an interruption reaches every worker, and one that has to be killed is not replaced', async () => {
    const run = new Run({ a: ['hangs', 'passes'], b: ['hangs'], c: ['passes'] }, { workers: 2 });
    await run.workers.settle();
    run.pool.interrupt('interrupted by SIGINT');
    for (const { commands, graceMs } of run.workers.started) {
      assert.deepEqual(commands.at(-1), { type: 'stop', reason: 'interrupted by SIGINT', interrupt: true });
      assert.ok(graceMs > 0);
    }
    run.workers.started[0].exit({ overranMs: 1500, stage: { phase: 'body' } });
    run.workers.release();
    await run.finish();
    assert.deepEqual(run.outcomes, [
      'a > hangs: errored: interrupted by SIGINT, and its process had to be killed',
      'a > passes: skipped: interrupted by SIGINT',
      'b > hangs: passed',
    ]);
    assert.deepEqual([run.unstarted, run.workers.started.length], [['c'], 2]);
  });

  test('an interruption after a stop keeps the first reason, and a later stop does not undo it', () => {
    const { pool } = new Run({ a: ['hangs'] }, { workers: 1, bail: true });
    pool.noteFailure();
    assert.deepEqual([pool.stopReason, pool.interruption], ['--bail ended the run', undefined]);
    pool.interrupt('second');
    pool.noteFailure();
    assert.deepEqual([pool.stopReason, pool.interruption], ['--bail ended the run', 'second']);
  });
});

test('with any mix of failures, crashes and retirements, each test runs once and gets one outcome', async () => {
  const STATUSES = { passes: 'passed', fails: 'failed', crashes: 'errored', hangs: 'passed' };
  const file = fc.tuple(
    fc.array(fc.constantFrom(...Object.keys(STATUSES)), { maxLength: 3 }),
    fc.subarray([NEEDS_NEW_WORKER, RETIRES_WORKER]),
  );
  const options = fc.record({ workers: fc.integer({ min: 1, max: 4 }), isolate: fc.boolean() });
  const holds = async (list, options) => {
    const files = Object.fromEntries(
      list.map(([kinds, marks], n) => [`f${n}`, [...kinds.map((kind, index) => `${kind} ${index}`), ...marks]]),
    );
    const expected = list.flatMap(([kinds], n) =>
      kinds.map((kind, index) => [`f${n} > ${kind} ${index}`, STATUSES[kind]]),
    );
    const run = new Run(files, options);
    await run.workers.settle();
    run.workers.release();
    await run.finish();
    assert.deepEqual(run.workers.ran.sort(), expected.map(([id]) => id).sort());
    assert.deepEqual(
      run
        .all('testEnd')
        .map(({ outcome }) => [outcome.id, outcome.status])
        .sort(),
      expected.sort(),
    );
    for (const type of ['fileStart', 'fileEnd']) assert.deepEqual(run.filesOf(type).sort(), Object.keys(files).sort());
    assert.deepEqual([run.unstarted, run.errors], [[], []]);
    assert.ok(run.workers.maxAlive <= options.workers);
  };
  await fc.assert(fc.asyncProperty(fc.array(file, { maxLength: 30, size: 'max' }), options, holds), {
    seed: 1,
    numRuns: 100,
  });
});
