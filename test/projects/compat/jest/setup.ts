expect.extend({ toBeEven: (n) => ({ pass: n % 2 === 0, message: () => `${n} is odd` }) });

beforeEach(() => {
  global.trail = ['setup'];
});
