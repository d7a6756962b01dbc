import { describe, expect, it } from 'vitest';

describe('sum', () => {
  it('is off by one', () => {
    expect(1 + 1).toBe(3);
  });
});
