import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
  process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
);
const executablePath = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));

/** Why the browser's tests are skipped. In CI they never are. */
export const NO_BROWSER =
  !executablePath && !process.env.CI && 'Chromium is not on the PATH; install it, or set CHROMIUM';

export function launchBrowser() {
  assert.ok(executablePath, 'Chromium is not on the PATH');
  return chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update', '--no-pings'],
  });
}
