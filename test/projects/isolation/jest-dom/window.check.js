/** @jest-environment jsdom */
const run = (code) => document.head.append(Object.assign(document.createElement('script'), { textContent: code }));

test("a script's globals are the test's", () => {
  run('window.assigned = [1]; var declared = 2; function made() { return 3; }');
  expect([window.assigned, declared, made(), 'declared' in window]).toEqual([[1], 2, 3, true]);
  window.declared = 4;
  run('window.seen = declared');
  expect(seen).toBe(4);
  expect(() => neverDefined).toThrow(ReferenceError);
});

test("the test's globals, replacements and spies are the script's", () => {
  Object.assign(window, { count: 0, confirm: () => true });
  const spies = [jest.spyOn(window, 'alert'), jest.spyOn(console, 'log')].map((spy) => spy.mockImplementation());
  document.body.innerHTML = '<button onclick="count++; alert(confirm()); console.log(count)"></button>';
  document.querySelector('button').click();
  expect([window.count, ...spies.map((spy) => spy.mock.calls)]).toEqual([1, [[true]], [[1]]]);
  for (const spy of spies) spy.mockRestore();
});

test('the global object is a window', () => {
  document.body.innerHTML = '<p id="named"></p>';
  expect([window instanceof Window, window instanceof EventTarget, window instanceof Object]).toEqual([
    true,
    true,
    true,
  ]);
  expect([window.named, document.defaultView === globalThis]).toEqual([document.body.firstChild, true]);
  expect(() => document.body.appendChild(1)).toThrow(TypeError);
});

test('what is read-only in a browser is read-only', () => {
  for (const name of ['document', 'navigator', 'localStorage', 'history', 'window', 'top', 'crypto']) {
    const before = window[name];
    window[name] = {};
    expect([name, window[name] === before]).toEqual([name, true]);
  }
  expect(() => Object.defineProperty(window, 'location', { value: {} })).toThrow(/redefine/);
  Object.defineProperty(window, 'localStorage', { value: 'replaced' });
  window.innerWidth = 5;
  expect([localStorage, innerWidth]).toEqual(['replaced', 5]);
});

test("Node's web APIs are absent", () => {
  const names = ['fetch', 'Request', 'TextEncoder', 'structuredClone', 'ReadableStream', 'jsdom', 'matchMedia'];
  expect(names.filter((name) => name in window)).toEqual([]);
  expect([URL.createObjectURL, crypto.subtle]).toEqual([undefined, undefined]);
  expect(new AbortController().signal).toBeInstanceOf(EventTarget);
  expect(require('./late.js')).toBe('compiled');
});

test('a deleted global is gone', () => {
  for (const name of ['FileList', 'sessionStorage', 'Date']) {
    const before = Object.getOwnPropertyDescriptor(window, name);
    delete window[name];
    const found = [name in window, window[name]];
    Object.defineProperty(window, name, before);
    expect([name, ...found]).toEqual([name, false, undefined]);
  }
});
