const order = [];

describe('order', () => {
  order.push('outer');

  describe('inner', () => {
    order.push('inner');

    it('passes: first', () => {});
  });

  order.push('outer end');

  beforeAll(() => {
    order.push('all');
    return () => order.push('all cleanup');
  });

  beforeEach(() => {
    order.push('each');
    return () => order.push('each cleanup');
  });

  afterEach(() => void order.push('after 1'));
  afterEach(() => void order.push('after 2'));
  afterAll(() => void order.push('after all'));
});

it('passes: in that order', () =>
  expect(order.join()).toBe('outer,outer end,inner,all,each,after 2,after 1,each cleanup,after all,all cleanup'));

describe('async', async () => {
  await null;

  it('passes: declared late', () => {});
});

it('passes: returns false', () => false);

it('fails: throws', () => {
  expect(1).toBe(2);
});

it('fails: rejects', async () => {
  await expect(Promise.resolve(1)).rejects.toThrow();
});

it('fails: too slow', () => new Promise(() => {}), 30);
it('fails: too slow by options', { timeout: 30 }, () => new Promise((resolve) => setTimeout(resolve, 200)));

let expectedError: Error;
it.fails('passes: is to fail', () => {
  try {
    expect(1).toBe(2);
  } catch (error) {
    expectedError = error;
    throw error;
  }
});

it('passes: it failed by its assertion', () => expect(expectedError.message).toContain('Object.is equality'));

it.fails('fails: was to fail', () => {});

it.skip('skips: skip', () => {
  throw 1;
});

it.todo('skips: todo');
it('skips: no function');
it.skipIf(true)('skips: skipIf', () => {});
it.runIf(true)('passes: runIf', () => {});

it('skips: by its context', ({ skip }) => {
  skip();
  throw 1;
});

it('passes: not by its context', ({ skip, task }) => {
  skip(false);
  expect(task.name).toMatch(/context/);
});

describe.skip('skipped', () => {
  beforeAll(() => {
    throw 1;
  });

  it('skips: inside', () => {});
});

it.each([
  [1, 2],
  [2, 4],
])('passes: %i doubled is %i', (a, b) => expect(a * 2).toBe(b));

it.each([{ a: 1, word: 'x' }])('passes: row $a $word %#', ({ a }) => expect(a).toBe(1));

it.each`
  a    | b
  ${1} | ${2}
`('fails: template $a', ({ a, b }) => expect(a).toBe(b));

it.for([[1, 2]])('passes: for %i', ([a, b], { expect }) => expect(a + 1).toBe(b));

describe.each(['x', 'y'])('of %s', (word) => {
  it('passes: has it', () => expect(word).toHaveLength(1));
});

it.concurrent('passes: concurrent', async ({ expect }) => {
  expect.assertions(1);
  expect(1).toBe(1);
});

let tries = 0,
  repeats = 0;
it('passes: on a retry', { retry: 2 }, () => expect(++tries).toBe(3));
it('fails: on a repeat', { repeats: 2 }, () => expect(++repeats).toBeLessThan(3));

it('fails: too few assertions', () => {
  expect.assertions(2);
  expect(1).toBe(1);
});

it('fails: no assertion', () => {
  expect.hasAssertions();
});

it('fails: soft', () => {
  expect.soft(1).toBe(2);
  expect.soft(1).toBe(3);
});

it('fails: not awaited', () => {
  expect(Promise.resolve(1)).resolves.toBe(2);
});

it('fails: not awaited, and its rejection is caught', () => {
  expect(Promise.resolve(1))
    .resolves.toBe(2)
    .catch(() => {});
});

it('passes: poll', async () => {
  let n = 0;
  await expect.poll(() => ++n, { interval: 1 }).toBe(3);
});

it('fails: when it has finished', () => {
  onTestFinished(() => {
    throw new Error('thrown in onTestFinished');
  });
});

let told: string;
it('fails: and says so', () => {
  onTestFailed(({ task }) => {
    told = task.result.state;
  });
  throw new Error('thrown in the test');
});

it('passes: was told', () => expect(told).toBe('fail'));

describe('broken', () => {
  beforeEach(() => {
    throw new Error('thrown in beforeEach');
  });

  it('fails: after a broken hook', () => {});
});

describe('broken after', () => {
  afterEach(() => {
    throw new Error('thrown in afterEach');
  });

  it('fails: before a broken hook', () => {});
});

describe('ticks', () => {
  let seen: boolean;

  beforeEach(() => {
    Promise.resolve().then(() => {
      seen = true;
    });
  });

  it('passes: sees it', () => expect(seen).toBe(true));
});

it('passes: settings', () => {
  expect([
    __VERSION__,
    import.meta.env.FLAVOUR,
    import.meta.env.VITE_KEY,
    process.env.SECRET,
    process.env.FROM_CONFIG,
    process.env.FROM_GLOBAL,
  ]).toEqual(['1.2', 'plain', 'k', undefined, 'yes', 'g']);
  expect([
    import.meta.env.DEV,
    import.meta.env.MODE,
    process.env.VITEST,
    globalThis.setups,
    trail,
    typeof __dirname,
    typeof require,
  ]).toEqual([true, 'test', 'true', 1, ['setup'], 'string', 'function']);
  expect(2).toBeEven();
  expectTypeOf(1).toBeString();
  expect(expect.getState().currentTestName).toBe('passes: settings');
});
