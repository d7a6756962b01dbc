/** @jest-environment jsdom */
// Same as page-a.check.js: whichever runs second must get a clean DOM.
import { act, render, screen } from '@testing-library/react';

it('passes: renders', async () => {
  jest.useFakeTimers();
  render(<p>hi</p>);
  await act(async () => {});
  expect(await screen.findByText('hi')).toBeInTheDocument();
});

it('passes: has the one window', () => {
  let seen;
  addEventListener('click', (event) => {
    seen = [event.target === window, event.view === window];
  });
  dispatchEvent(new MouseEvent('click', { view: window }));
  expect(seen).toEqual([true, true]);
});

it('passes: is cleaned up', () => {
  expect(document.body).toBeEmptyDOMElement();
  expect(location.href).toBe('http://localhost/');
});
