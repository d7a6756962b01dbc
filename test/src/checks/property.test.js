import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { oneFile } from '../../support/project.js';

describe('property', { concurrency: 2 }, () => {
  const project = oneFile(`
    import fc from 'fast-check';
    import { property } from 'decotest/property';
    export class T {
      @test holds() { return property(fc.nat(), fc.string(), async (n, text) => { fc.pre(n % 2 === 0); log(n); check(n % 2).satisfies(eq(0)); }, { runs: 5 }); }
      @test async shrinks() { await property(fc.array(fc.nat()), (list) => { check(list.pop() ?? 0).satisfies(lt(10)); }); }
      @test async examined() { return check(await property(fc.nat(), (n) => check(n).satisfies(lt(5)))).satisfies(err()); }
      @test forgotten() { property(fc.nat(), () => {}); }
      @test({ timeout: 200 }) hangs() { return property(fc.constant(7), () => sleep(500)); }
      @test refusesAll() { return property(fc.nat(), () => fc.pre(false), { runs: 1 }); }
    }`).link('fast-check');

  test('shrinks to one failure, with a seed that replays it', async () => {
    const report = await project.run();
    assert.deepEqual(report.outcomes, {
      holds: 'passed',
      shrinks: 'Property',
      examined: 'passed',
      forgotten: 'Assertion',
      hangs: 'Timeout+Timeout',
      refusesAll: 'Property',
    });
    const [{ info, rendered }] = report.test('shrinks').errors;
    const { input, failure, seed } = Object.fromEntries(info.map(({ name, value }) => [name, value]));
    assert.equal(input, '[ 10 ]');
    assert.match(failure, /expected a value less than 10, got 10/);
    const inputs = project.log;
    project.clearLog();
    assert.equal((await project.run(['--seed', seed])).test('shrinks').errors[0].rendered, rendered);
    assert.deepEqual([project.log, inputs.length], [inputs, 5]);
    assert.match((await project.cli(['-t', 'shrinks', '--seed', '5'])).text, /rerun: .* --seed 5\n/);
  });
});
