const assert = require('node:assert');
const order = [];

describe('order', () => {
  describe('inner', () => {
    afterEach(() => {
      order.push('inner after');
    });

    it('passes: second', () => {
      order.push('second');
    });
  });

  before('named', () => order.push('all'));

  beforeEach((done) => {
    setTimeout(() => {
      order.push('each');
      done();
    }, 1);
  });

  afterEach(function () {
    order.push(this.currentTest.state);
  });

  after(() => {
    order.push('after all');
  });

  it('passes: first', () => {
    order.push('first');
  });
});

context('then', function () {
  this.timeout(40);

  before(function () {
    this.shared = 1;
  });

  it('passes: in that order', () =>
    assert.equal(order.join(), 'all,each,first,passed,each,second,inner after,passed,after all'));

  specify('passes: this', function () {
    assert.deepEqual(
      [this.shared, this.fromFirst, this.timeout(), this.test.fullTitle(), this.test.parent.title],
      [1, 1, 40, 'then passes: this', 'then'],
    );
  });

  it('passes: settings', () =>
    assert.deepEqual(
      [begun, trail, helper, process.env.FROM_GLOBAL, process.env.NODE_ENV],
      [1, ['plug-in', 'root'], 'h', 'g', undefined],
    ));

  it('passes: returns false', () => false);

  it('fails: too slow', (done) => {
    setTimeout(done, 150);
  });

  it('passes: with more time', function (done) {
    this.timeout(1000);
    setTimeout(done, 80);
  });

  it('passes: with more time later', async function () {
    await null;
    this.timeout(0);
    await new Promise((resolve) => setTimeout(resolve, 80));
  });

  it('passes: with more time chained', (done) => {
    setTimeout(done, 80);
  }).timeout(1000);

  it('skips: itself', function () {
    this.skip();
  });

  it('skips: no function');
  xit('skips: xit', () => {});
});

describe('ways to fail', () => {
  it('fails: throws', () => assert.equal(1, 2));
  it('fails: done with an error', (done) => done(new Error('passed to done')));

  it('fails: throws in a timer', (done) => {
    setTimeout(() => {
      assert.equal(1, 2);
      done();
    }, 1);
  });

  it('fails: done and a promise', async (done) => {
    await null;
    done();
  });

  let tries = 0;
  it('passes: on a retry', function () {
    this.retries(2);
    assert.equal(++tries, 3);
  });
});

describe('skipped by a hook', () => {
  before(function () {
    this.skip();
  });

  it('skips: one', () => {});

  describe('inside', () => {
    before(() => {
      throw 1;
    });

    it('skips: two', () => {});
  });
});

describe('skipped for each', () => {
  beforeEach(function () {
    this.skip();
  });

  it('skips: each', () => {
    throw 1;
  });
});
