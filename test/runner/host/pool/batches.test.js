import 'tsx/esm';
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { errorOf, FakeWorkers, RETIRES_WORKER } from './fake-workers.js';

const { Pool } = await import('../../../../runner/host/pool/pool.js');

/** Starts a pool on fake workers. Each batch is `{ files, workerLimit, faults }`, and keeps the events that it emits. */
async function start(specs, sizing) {
  const workers = new FakeWorkers(Object.assign({}, ...specs.map(({ files }) => files)));
  const batches = specs.map(({ files, workerLimit, faults }) => {
    const events = [];
    const tasks = Object.keys(files).map((file) => ({ file }));
    return {
      tasks,
      launch: { faults },
      options: {},
      workerLimit,
      events,
      emit: (event) => events.push(event),
      onNote() {},
      onHistory() {},
    };
  });
  let result;
  void new Pool(batches, workers, sizing).run().then((ended) => {
    result = ended;
  });
  await workers.settle();
  const finish = async () => {
    workers.release();
    await workers.settle();
    assert.ok(result, 'the pool has not finished');
    return result;
  };
  const aliveIn = (...some) =>
    [...workers.alive].filter((worker) => some.some(({ launch }) => launch === worker.launch)).length;
  return { workers, batches, finish, aliveIn };
}

const filesOf = (prefix, count, entries) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`${prefix}${n}`, entries]));
const idsIn = ({ events }) => events.flatMap(({ outcome }) => outcome?.id ?? []).sort();

describe('a pool with several batches', () => {
  test('gives each batch a worker before any gets a second', async () => {
    const specs = ['a', 'b', 'c'].map((name) => ({ files: filesOf(name, 3, ['hangs']) }));
    const { batches, aliveIn, finish } = await start(specs, { workers: 3 });
    assert.deepEqual(
      batches.map((batch) => aliveIn(batch)),
      [1, 1, 1],
    );
    await finish();
  });

  test('keeps to a limit that batches share, and gives the other workers to the rest', async () => {
    const workerLimit = { workers: 1 };
    const specs = ['a', 'b', 'c'].map((name) => ({
      files: filesOf(name, 4, ['hangs']),
      ...(name !== 'c' && { workerLimit }),
    }));
    const {
      batches: [a, b, c],
      workers,
      aliveIn,
      finish,
    } = await start(specs, { workers: 4 });
    assert.deepEqual([aliveIn(a, b), aliveIn(c)], [1, 3]);
    assert.deepEqual([(await finish()).files, workers.ran.length], [[], 12]);
  });

  test('--bail in one batch ends the others', async () => {
    const { workers, finish } = await start([{ files: { a: ['fails'] } }, { files: { b: ['passes'] } }], {
      workers: 1,
      bail: true,
    });
    assert.deepEqual(await finish(), { files: ['b'], reason: '--bail ended the run' });
    assert.deepEqual(workers.ran, ['a > fails']);
  });

  test('a batch whose workers cannot start does not stop the others', async () => {
    const broken = { files: filesOf('a', 2, ['passes']), faults: { setupError: errorOf('no setup') } };
    const {
      batches: [a, b],
      finish,
    } = await start([broken, { files: { b: ['passes'] } }], { workers: 1 });
    assert.deepEqual(await finish(), { files: ['a0', 'a1'], reason: 'the workers could not start' });
    assert.deepEqual([a.events.flatMap(({ error }) => error?.message ?? []), idsIn(b)], [['no setup'], ['b > passes']]);
  });

  test('with any mix of crashes and limits, each test gets one outcome, from a worker of its own batch', async () => {
    const batch = fc.record({
      entries: fc.array(fc.subarray(['passes', 'crashes', 'hangs', 'fails', RETIRES_WORKER]), { maxLength: 6 }),
      workerLimit: fc.option(fc.record({ workers: fc.integer({ min: 1, max: 2 }) }), { nil: undefined }),
    });
    const holds = async (list, max) => {
      const specs = list.map(({ entries, workerLimit }, index) => ({
        files: Object.fromEntries(entries.map((file, n) => [`${index}/${n}`, file])),
        workerLimit,
      }));
      const { batches, workers, aliveIn, finish } = await start(specs, { workers: max });
      for (const one of batches) assert.ok(aliveIn(one) <= (one.workerLimit?.workers ?? max));
      assert.deepEqual((await finish()).files, []);
      for (const [index, { files }] of specs.entries()) {
        const ids = Object.entries(files).flatMap(([file, entries]) =>
          entries.filter((name) => typeof name === 'string').map((name) => `${file} > ${name}`),
        );
        assert.deepEqual(idsIn(batches[index]), ids.sort());
        for (const worker of workers.started.filter(({ launch }) => launch === batches[index].launch))
          assert.deepEqual(
            worker.files.filter((file) => !(file in files)),
            [],
          );
      }
      assert.ok(workers.maxAlive <= max);
    };
    await fc.assert(fc.asyncProperty(fc.array(batch, { maxLength: 5 }), fc.integer({ min: 1, max: 4 }), holds), {
      seed: 1,
      numRuns: 60,
    });
  });
});
