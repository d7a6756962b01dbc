jest.retryTimes(1);
let tries = 0;
it('skips: outside', () => {});

describe.only('a', () => {
  it('passes: on a retry', () => expect(++tries).toBe(2));

  describe('b', () => {
    it('skips: beside', () => {});
    fit('passes: focused', () => {});
  });
});
