const order = [];

describe('order', () => {
  order.push('outer');

  describe('inner', () => {
    order.push('inner');

    afterEach(() => {
      order.push('inner after');
    });

    it('passes: first', () => {});
  });

  order.push('outer end');
  beforeAll(() => order.push('all'));

  beforeEach((done) => {
    setTimeout(() => {
      order.push('each');
      done();
    }, 1);
  });

  afterEach(() => {
    order.push('after 1');
  });

  afterEach(() => {
    order.push('after 2');
  });

  afterAll(() => {
    order.push('after all');
  });
});

it('passes: in that order', () =>
  expect(order.join()).toBe('outer,inner,outer end,all,each,inner after,after 1,after 2,after all'));

it('fails: returns a value', () => 1);

it('fails: throws', () => {
  expect(1).toBe(2);
});

it('fails: too slow', () => new Promise(() => {}), 30);

it('passes: done', (done) => {
  setTimeout(done, 1);
});

it('fails: done with an error', (done) => {
  setTimeout(() => done(new Error('passed to done')), 1);
});

it('fails: done never', (_done) => {}, 30);

it('fails: done and a promise', async (done) => {
  done();
});

it('fails: throws after done', (done) => {
  done();
  throw new Error('thrown after done');
});

it('fails: throws in a timer', (done) => {
  setTimeout(() => {
    expect(1).toBe(2);
    done();
  }, 1);
});

let expectedError: Error;
it.failing('passes: is to fail', () => {
  try {
    expect(1).toBe(2);
  } catch (error) {
    expectedError = error;
    throw error;
  }
});

it('passes: it failed by its assertion', () => expect(expectedError.message).toContain('Object.is equality'));

it.failing('fails: was to fail', () => {});
xit('skips: xit', () => {});
it.todo('skips: todo');

describe.skip('skipped', () => {
  it('skips: inside', () => {});
});

it.each([
  [1, 2],
  [2, 4],
])('passes: %i doubled is %p', (a, b) => expect(a * 2).toBe(b));

it.each([1])('passes: %d with done', (a, done) => {
  expect(a).toBe(1);
  done();
});

it.each`
  a    | b
  ${1} | ${'2'}
`('fails: template $a $b', ({ a, b }) => expect(a).toBe(b));

describe.each([{ word: 'x' }])('of $word', ({ word }) => {
  it('passes: has it', () => expect(word).toBe('x'));
});

it.concurrent('passes: concurrent', async () => {});

it('fails: too few assertions', () => {
  expect.assertions(2);
  expect(1).toBe(1);
});

it('fails: no assertion', () => {
  expect.hasAssertions();
});

describe('counted', () => {
  afterEach(() => {
    expect(1).toBe(1);
  });

  it('passes: with its hook', () => {
    expect.assertions(1);
  });
});

describe('this', () => {
  beforeEach(function () {
    this.n = 1;
  });

  it('passes: shares it', function () {
    expect(this.n).toBe(1);
  });
});

describe('broken', () => {
  beforeEach(() => {
    throw new Error('thrown in beforeEach');
  });

  it('fails: after a broken hook', () => {});
});

describe('broken for all', () => {
  beforeAll(() => {
    throw new Error('thrown in beforeAll');
  });

  it('fails: one', () => {});
  it('fails: two', () => {});
});

describe(class Named {}, () => {
  it('fails: nested', () => {
    it('inner', () => {});
  });
});

it('passes: settings', () => {
  expect([__DEV__, setups, trail, process.env.FROM_GLOBAL, require('./a.css'), require('db').name]).toEqual([
    true,
    1,
    ['setup'],
    'g',
    'style',
    'db',
  ]);
  expect(2).toBeEven();
});
