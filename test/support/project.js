import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import * as api from 'decotest';
import * as checks from 'decotest/checks';
import * as suites from 'decotest/suites';

export const repository = fileURLToPath(new URL('../..', import.meta.url)).replace(/\/$/, '');
export const CLI = join(repository, 'dist/cli.cjs');
export const TSX = join(repository, 'node_modules/tsx/dist/cli.mjs');
export const COMPILERS = Object.fromEntries(
  [5, 6, 7].map((major) => [major, join(repository, `node_modules/typescript${major === 7 ? '' : major}/bin/tsc`)]),
);

const base = realpathSync(mkdtempSync(join(tmpdir(), 'decotest-test-')));
process.on('exit', () => rmSync(base, { recursive: true, force: true }));

const UNWANTED = /^(CI|GITHUB_|FORCE_COLOR|NO_COLOR|NODE_TEST_CONTEXT|NODE_EXTRA_CA_CERTS|NODE_ENV|DECOTEST_|npm_)/;
/** The variables by which a CI server is recognised when `CI` is not set. */
const CI_SERVER =
  /^(BUILD_(ID|NUMBER)$|RUN_ID$|CI_|CONTINUOUS_INTEGRATION|GITLAB_CI|JENKINS_URL|TF_BUILD|CIRCLECI|BUILDKITE)/;
const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !UNWANTED.test(name) && !CI_SERVER.test(name)),
);

/** Puts before the code, on its first line, all of decotest's names and `log` and `sleep`. */
export function source(code) {
  const helpers = [
    "import { appendFileSync as append } from 'node:fs';",
    "const LOG = process.cwd() + '/log.txt';",
    "const log = (...words) => append(LOG, words.join(' ') + '\\n');",
    'const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));',
  ];
  const imports = Object.entries({ decotest: api, 'decotest/checks': checks, 'decotest/suites': suites }).map(
    ([name, exports]) => `import { ${Object.keys(exports).join(', ')} } from '${name}';`,
  );
  return `${imports.join(' ')} ${helpers.join(' ')} ${code}`;
}

/**
 * Reads a folder of test/projects, for `new Project(projectFiles('compat/jest'))`. Git ignores `node_modules`, so a
 * folder that is named `_node_modules` there gets its real name here.
 */
export function projectFiles(name) {
  const folder = join(repository, 'test/projects', name);
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(
    paths
      .sort()
      .map((path) => [
        path.replaceAll('\\', '/').replace(/(?<=^|\/)_node_modules\//g, 'node_modules/'),
        readFileSync(join(folder, path)),
      ]),
  );
}

/** A small project in a temporary folder, with this checkout linked in as its decotest. */
export class Project {
  constructor(files = {}, { link = true } = {}) {
    this.root = mkdtempSync(join(base, 'project-'));
    if (link) this.link('decotest', repository);
    this.write({ 'package.json': { type: 'module' }, ...files });
  }

  path(name) {
    return join(this.root, name);
  }

  link(name, target = join(repository, 'node_modules', name)) {
    mkdirSync(dirname(this.path(`node_modules/${name}`)), { recursive: true });
    symlinkSync(target, this.path(`node_modules/${name}`));
    return this;
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      if (content === undefined) continue;
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(
        this.path(name),
        typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
      );
    }
    return this;
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  has(name) {
    return existsSync(this.path(name));
  }

  /** The lines that `log` has written. */
  get log() {
    return this.has('log.txt') ? this.read('log.txt').trimEnd().split('\n') : [];
  }

  clearLog() {
    rmSync(this.path('log.txt'), { force: true });
  }

  /** Starts a program. `done` gives its exit code and output; `stdout` and `stderr` grow while it runs. */
  start(command, args, { env, cwd = '.', inherit } = {}) {
    const child = spawn(command, args, {
      cwd: this.path(cwd),
      env: { ...(inherit ? process.env : cleanEnv), ...env },
      timeout: 100_000,
      killSignal: 'SIGKILL',
    });
    const running = { child, stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        running[name] += text;
      });
    }
    running.done = new Promise((resolve) => {
      child.on('close', (code, signal) =>
        resolve({
          code,
          signal,
          stdout: running.stdout,
          stderr: running.stderr,
          text: running.stdout + running.stderr,
        }),
      );
    });
    return running;
  }

  node(args, options) {
    return this.start(process.execPath, args, options).done;
  }

  shell(command, options) {
    return this.start('sh', ['-c', command], options).done;
  }

  startCli(args = [], options = {}) {
    return this.start(process.execPath, [CLI, ...args], options);
  }

  cli(args, options) {
    return this.startCli(args, options).done;
  }

  /** Runs the command with the JSON reporter. */
  async run(args = [], options = {}) {
    return readReport(await this.cli(['--reporter', 'json', ...args], options));
  }

  async git(...args) {
    const result = await this.start('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args]).done;
    assert.equal(result.code, 0, result.text);
    return result.stdout;
  }
}

/** The report, with `code`, `test(name)`, and `outcomes`: each name with its status, or the kinds of its errors. */
export function readReport({ code, stdout, text }) {
  assert.match(stdout, /^\{/, text);
  const report = JSON.parse(stdout);
  const outcomes = Object.fromEntries(
    report.tests.map(({ name, status, errors }) => [name, errors.map(({ kind }) => kind).join('+') || status]),
  );
  const test = (name) =>
    report.tests.find((test) => test.name === name) ?? assert.fail(`no test named ${name} in ${text}`);
  return { ...report, code, outcomes, test };
}

/** A project of one test file. */
export function oneFile(code, files = {}) {
  return new Project({ 'a.test.ts': source(code), ...files });
}

/** Runs one test file, and gives the report along with what it logged. */
export async function runFile(code, args = [], options = {}) {
  const project = oneFile(code);
  return { ...(await project.run(args, options)), log: project.log, project };
}

export function assertAllPassed(report, count) {
  const failures = [...report.errors, ...report.tests.flatMap(({ errors }) => errors)].map(({ rendered }) => rendered);
  assert.deepEqual(failures, []);
  assert.deepEqual(report.counts, { passed: count, failed: 0, errored: 0, skipped: 0 });
  assert.equal(report.code, 0);
}

export async function until(condition, what = String(condition)) {
  for (const end = Date.now() + 60_000; Date.now() < end; await sleep(20)) {
    const value = await condition();
    if (value) return value;
  }
  assert.fail(`gave up waiting for ${typeof what === 'function' ? what() : what}`);
}

export function isAlive(pid) {
  try {
    process.kill(Number(pid), 0);
    // In a container, nothing may be there to reap an orphan.
    return !existsSync('/proc') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** The one that `--ui` prints. */
export async function addressOf(running) {
  return new URL(
    (
      await until(
        () => /http:\S+/.exec(running.stdout),
        () => running.stdout + running.stderr,
      )
    )[0],
  );
}
