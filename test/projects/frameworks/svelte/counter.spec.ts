import { render, screen, fireEvent } from '@testing-library/svelte';
import { expect, it } from 'vitest';
import Counter from './src/Counter.svelte';
it('counts', async () => {
  render(Counter, { max: 1 });
  await fireEvent.click(screen.getByRole('button'));
  expect(screen.getByRole('button').textContent).toBe('n 1 11');
});
it('throws', () => {
  render(Counter, { max: 0 }).component.add();
});
