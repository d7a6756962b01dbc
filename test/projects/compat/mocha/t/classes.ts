import { suite, test, params, timeout } from '@testdeck/mocha';
import assert from 'node:assert';

@suite
class Deck {
  n = 0;

  before() {
    this.n++;
  }

  @test 'passes: has its hook'() {
    assert.equal(this.n, 1);
  }

  @test @timeout(20) 'fails: too slow'(done) {
    setTimeout(done, 100);
  }

  @test.skip 'skips: skipped'() {}

  @params({ a: 1 }, 'passes: with a row') row({ a }) {
    assert.equal(a, 1);
  }
}
