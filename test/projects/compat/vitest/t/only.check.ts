import { describe, it } from 'vitest';

it('skips: outside', () => {});

describe.only('a', () => {
  it('passes: inside', () => {});
  it.skip('skips: skipped', () => {});
});

describe.only('b', () => {
  it('skips: beside', () => {});
  it.only('passes: innermost', () => {});
});
