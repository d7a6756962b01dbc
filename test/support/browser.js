import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
  process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
);
export const CHROMIUM = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));

/** Why the browser's tests are skipped. In CI they never are. */
export const NO_BROWSER = !CHROMIUM && !process.env.CI && 'Chromium is not on the PATH; install it, or set CHROMIUM';

export function launchBrowser() {
  assert.ok(CHROMIUM, 'Chromium is not on the PATH');
  return chromium.launch({
    executablePath: CHROMIUM,
    args: ['--disable-background-networking', '--disable-component-update', '--no-pings'],
  });
}

/** `troubles` gathers errors, console messages and requests to any other origin. */
export async function openPage(browser, url, options) {
  const page = await browser.newPage(options);
  const troubles = [];
  page
    .on('pageerror', (error) => troubles.push(error.message))
    .on('console', (message) => troubles.push(message.text()));
  page.on('request', (sent) => new URL(sent.url()).origin === url.origin || troubles.push(sent.url()));
  await page.goto(url.href);
  return { page, troubles, names: () => page.locator('.row .name').allTextContents() };
}
