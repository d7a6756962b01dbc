import { expect, test } from 'vitest';

// Nothing is sent: each request is only built and read back.
const bodyOf = (body) => new Request('http://localhost:3000/', { method: 'POST', body }).text();

test("a request takes the window's Blob and FormData", async () => {
  const form = new FormData();
  form.append('upload', new File(['notes'], 'notes.txt'));
  expect(await bodyOf(new Blob(['notes']))).toBe('notes');
  expect(await bodyOf(form)).toContain('notes\r\n');
  expect(await bodyOf(new URLSearchParams({ a: 'b' }))).toBe('a=b');
  expect(new Request('http://localhost:3000/').clone()).toBeInstanceOf(Request);
});

test('a Blob has an object URL', () => expect(URL.createObjectURL(new Blob(['notes']))).toMatch(/^blob:/));

test('any global can be replaced', () => {
  const { location, document } = window;
  Object.assign(window, { location: { href: 'a' }, document: 'b' });
  expect([window.location.href, window.document]).toEqual(['a', 'b']);
  Object.assign(window, { location, document });
  Object.defineProperty(window, 'matchMedia', { value: () => {} });
  expect(delete window.matchMedia).toBe(true);
});
