const { execFile, execFileSync } = require('node:child_process');
const { promisify } = require('node:util');

test('any property can be defined, and assigned values become strings', () => {
  expect([process.env.DEFINED, process.env.ASSIGNED]).toEqual([undefined, undefined]);
  Object.defineProperty(process.env, 'DEFINED', { get: () => 'got', configurable: true });
  process.env.ASSIGNED = 1;
  expect([process.env.DEFINED, require('node:process').env.ASSIGNED]).toEqual(['got', '1']);
});

test('a change reaches neither the time zone nor a child process', async () => {
  const offset = new Date().getTimezoneOffset();
  process.env.TZ = 'Pacific/Chatham';
  expect(new Date().getTimezoneOffset()).toBe(offset);
  const args = ['-p', 'String(process.env.ASSIGNED)'];
  expect((await promisify(execFile)(process.execPath, args)).stdout).toBe('undefined\n');
  expect(String(execFileSync(process.execPath, args, { env: process.env }))).toBe('1\n');
});
