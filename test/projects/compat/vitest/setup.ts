import '@testing-library/jest-dom/vitest';

globalThis.setups = (globalThis.setups ?? 0) + 1;
expect.extend({ toBeEven: (n) => ({ pass: n % 2 === 0, message: () => `${n} is odd` }) });

beforeEach(() => {
  globalThis.trail = ['setup'];
});
