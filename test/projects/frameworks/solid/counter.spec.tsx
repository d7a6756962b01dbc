import { render, fireEvent } from '@solidjs/testing-library';
import { expect, it } from 'vitest';
import { Counter } from './src/Counter';
it('counts', () => {
  const r = render(() => <Counter max={1} />);
  fireEvent.click(r.getByRole('button'));
  expect(r.getByRole('button').textContent).toBe('n 1');
});
it('throws', () => {
  render(() => <Counter max={0} />);
});
