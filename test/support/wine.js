// Windows' own node.exe, under the Wine that .ci/install-wine has set up.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { closeSync, cpSync, openSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Project, repository } from './project.js';

const home = process.env.WINE_HOME;
export const NO_WINE = !home && 'run .ci/install-wine FOLDER, and set WINE_HOME to that folder';

const installation = new Project({}, { link: false });
const outputs = new Project({}, { link: false });
let started = 0;

export const windowsPath = (path) => `Z:${path.replaceAll('/', '\\')}`;
const NODE_IN_HOME = 'node/node.exe';
export const NODE = home && windowsPath(join(home, NODE_IN_HOME));

/** Installs the packed package with Windows' binaries. */
export async function installForWindows() {
  for (const part of ['package.json', 'dist'])
    cpSync(join(repository, part), installation.path(`copy/${part}`), { recursive: true });
  const { code, text } = await installation.shell(
    'npm pkg delete scripts.prepare --prefix copy && npm pack ./copy --ignore-scripts && npm install --force --os=win32 --cpu=x64 --ignore-scripts --prefer-offline ./*.tgz',
    { inherit: true },
  );
  assert.equal(code, 0, text);
}

export class WindowsProject extends Project {
  constructor(files) {
    super(files, { link: false });
    symlinkSync(installation.path('node_modules'), this.path('node_modules'));
  }

  /** It leads a process group, so that a signal can reach all its processes, as a console's Ctrl-C does. */
  startWine(args, { env } = {}) {
    // Node cannot write to a Unix pipe there.
    const output = outputs.path(`${started++}.txt`);
    const descriptor = openSync(output, 'a');
    const child = spawn('wine', args, {
      cwd: this.root,
      env: {
        PATH: process.env.PATH,
        HOME: home,
        LANG: 'C.UTF-8',
        WINEPREFIX: join(home, 'prefix'),
        WINEDEBUG: '-all',
        ...env,
      },
      stdio: ['ignore', descriptor, descriptor],
      detached: true,
      timeout: 100_000,
      killSignal: 'SIGKILL',
    });
    closeSync(descriptor);
    const read = () => readFileSync(output, 'utf8');
    const done = new Promise((resolve) => child.on('exit', (code) => resolve({ code, stdout: read(), text: read() })));
    return { child, done, read };
  }

  startCli(args = [], options = {}) {
    return this.startWine([NODE, windowsPath(this.path('node_modules/decotest/dist/cli.cjs')), ...args], options);
  }
}

const TASKKILL = `
  if (process.execPath.endsWith('taskkill.exe')) {
    const listed = require('child_process').execSync('wmic process get ParentProcessId,ProcessId').toString('latin1');
    const pairs = [...listed.replaceAll('\\0', '').matchAll(/(\\d+) +(\\d+)/g)];
    const below = (pid) => pairs.flatMap(([, parent, child]) => (parent === pid ? [child, ...below(child)] : []));
    const pid = process.argv.at(-1);
    for (const one of process.argv.includes('/t') ? [pid, ...below(pid)] : [pid]) try { process.kill(+one); } catch {}
    process.exit();
  }
  process.env.SystemRoot = __dirname;`;

/** Wine's taskkill ignores `/t`. This gives the environment in which a stand-in that obeys it is found. */
export function withTreeKiller(project) {
  project.write({ 'windows/taskkill.cjs': TASKKILL, 'windows/System32/empty': '' });
  symlinkSync(join(home, NODE_IN_HOME), project.path('windows/System32/taskkill.exe'));
  return { NODE_OPTIONS: `--require ${windowsPath(project.path('windows/taskkill.cjs'))}` };
}
