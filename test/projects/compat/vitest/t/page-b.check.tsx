// @vitest-environment jsdom
// Same as page-a.check.tsx: whichever runs second must get a clean DOM.
import { act, render, screen } from '@testing-library/react';

it('passes: renders', async () => {
  vi.useFakeTimers();
  render(<p>hi</p>);
  await act(async () => {});
  vi.useRealTimers();
  expect(screen.getByText('hi')).toBeInTheDocument();
});

it('passes: is cleaned up', () => expect(document.body).toBeEmptyDOMElement());
