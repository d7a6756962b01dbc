// Drives a real VS Code, as code-server on loopback, through Chromium.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { CHROMIUM } from './browser.js';
import { Project, until } from './project.js';

const PREFIX = process.env.CODE_SERVER_PREFIX;

export const NO_VSCODE = !PREFIX && 'CODE_SERVER_PREFIX does not name an installation of code-server; see .ci/run';

/** Nothing here may call home. */
const SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoUpdate': false,
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'workbench.enableExperiments': false,
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'chat.disableAIFeatures': true,
  'typescript.disableAutomaticTypeAcquisition': true,
  'typescript.validate.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'json.schemaDownload.enable': false,
  'git.enabled': false,
  'workbench.editor.useModal': 'off',
  'editor.minimap.enabled': false,
  'files.autoSave': 'off',
  'security.workspace.trust.startupPrompt': 'never',
  'testing.automaticallyOpenTestResults': 'neverOpen',
  'testing.automaticallyOpenPeekView': 'never',
  'terminal.integrated.gpuAcceleration': 'off',
};

/** Starts VS Code with this extension installed. It trusts no folder until it is told to. */
export async function startVsCode(vsix) {
  const home = new Project(
    { 'data/User/settings.json': SETTINGS, 'data/Machine/settings.json': { 'decotest.nodePath': process.execPath } },
    { link: false },
  );
  const folders = ['--user-data-dir', home.path('data'), '--extensions-dir', home.path('extensions')];
  const env = {
    HOME: home.root,
    XDG_CONFIG_HOME: home.root,
    XDG_DATA_HOME: home.root,
    EXTENSIONS_GALLERY: '{}',
    PATH: `${PREFIX}/bin:/usr/bin:/bin`,
  };
  const start = (args) =>
    home.start(join(PREFIX, 'bin/node'), [join(PREFIX, 'share/code-server/out/node/entry.js'), ...folders, ...args], {
      env,
      timeout: 900_000,
    });
  const installed = await start(['--install-extension', vsix]).done;
  assert.match(installed.text, /successfully installed/);
  const off = ['telemetry', 'update-check', 'getting-started-override', 'proxy'].map((name) => `--disable-${name}`);
  const server = start(['--bind-addr', '127.0.0.1:0', '--auth', 'none', ...off]);
  const [origin] = await until(
    () => /http:\/\/127\.0\.0\.1:\d+/.exec(server.stdout),
    () => server.stdout + server.stderr,
  );
  const browser = await chromium.launch({
    executablePath: CHROMIUM,
    args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const context = await browser.newContext({ viewport: { width: 1400, height: 900 } });
  await context.route(
    (url) => /^https?:/.test(url.protocol) && url.origin !== origin,
    (route) => route.abort(),
  );
  context.setDefaultTimeout(Number(process.env.PATIENCE ?? 90_000));
  return {
    /** The command that opens a file in the window whose terminal it is run in. */
    cli: join(PREFIX, 'share/code-server/lib/vscode/bin/remote-cli/code-server'),
    cliEnv: { NODE_EXEC_PATH: join(PREFIX, 'bin/node') },
    async open(folder) {
      const page = await context.newPage();
      await page.goto(`${origin}/?folder=${folder}`);
      await page.locator('.statusbar-item').first().waitFor();
      return new Window(page);
    },
    async stop() {
      await browser.close();
      server.child.kill();
      await server.done;
    },
  };
}

class Window {
  constructor(page) {
    this.page = page;
  }

  async pick(
    text,
    choice = text
      .replace(/^>|:\d.*$/g, '')
      .split('/')
      .at(-1),
  ) {
    const { page } = this;
    const row = page.locator('.quick-input-list .monaco-list-row', { hasText: choice }).first();
    // The list has only the commands that were there when it opened.
    await until(async () => {
      await page.keyboard.press('F1');
      const timeout = 3000;
      return page
        .locator('.quick-input-box input')
        .fill(text, { timeout })
        .then(() => row.click({ timeout }))
        .then(
          () => true,
          () => page.keyboard.press('Escape'),
        );
    }, text);
    await page.locator('.quick-input-widget').waitFor({ state: 'hidden' });
  }

  command(title) {
    return this.pick(`>${title}`);
  }

  async trust() {
    await this.command('Workspaces: Manage Workspace Trust');
    await this.page.getByRole('button', { name: /^Trust(,|$)/ }).click();
    await this.page.getByText('You trust this folder').first().waitFor();
    await this.command('View: Close All Editors');
  }

  async showTests() {
    await this.page.locator('.activitybar a[aria-label^="Testing"]').waitFor();
    await this.command('Testing: Focus on Test Explorer View');
  }

  /** The explorer's row of that name. `state` is as a screen reader says it. */
  row(name, state) {
    return this.page.locator(
      `.test-explorer .monaco-list-row[aria-label^=${JSON.stringify(`${name} (${state ?? ''}`)}]`,
    );
  }

  /** The same, if the result is not outdated. */
  current(name, state) {
    return this.row(name, state).and(this.page.locator(':not([aria-label*="outdated"])'));
  }

  /** Opens these rows in turn. */
  async expand(...names) {
    for (const name of names) {
      const row = this.row(name).and(this.page.locator('[aria-expanded]'));
      if ((await row.getAttribute('aria-expanded')) === 'false') await row.locator('.monaco-tl-twistie').click();
    }
  }

  async act(name, action) {
    await this.row(name).hover();
    await this.row(name).locator(`a[aria-label="${action}"]`).click();
  }

  /** Waits until the cursor is on this line of this file. */
  async isAt(file, line) {
    await this.page.locator('.tab.active', { hasText: file }).waitFor();
    await this.page.locator('.statusbar-item', { hasText: `Ln ${line},` }).waitFor();
  }

  async shoot(name) {
    if (process.env.SCREENSHOTS && !this.page.isClosed())
      await this.page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
  }
}
