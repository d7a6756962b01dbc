import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { generate, type RunnerName, type Workload } from './generate.js';

export const BENCH: string = fileURLToPath(new URL('.', import.meta.url));
export const WORK: string = join(BENCH, '.work');

const SAVED = 'test/f0.test.ts';
const EDITED = 'src/m5.ts';
const PAUSE_MS = 1500;

const node = process.execPath;
const peer = (path: string): string => join(BENCH, 'node_modules', path);

/** Each runner's command with default settings, and the pattern of its count of passed tests. */
const RUNNERS: Record<RunnerName, { label: string; command: string[]; passed: RegExp }> = {
  decotest: {
    label: 'decotest',
    command: [node, join(WORK, 'node_modules/decotest/dist/cli.cjs')],
    passed: /^(\d+) passed, 0 failed/m,
  },
  mocha: {
    label: 'Mocha with tsx',
    command: [node, '--import', 'tsx', peer('.bin/mocha'), 'test/*.test.ts'],
    passed: /(\d+) passing/,
  },
  'plain mocha': { label: 'Mocha', command: [node, peer('mocha/bin/mocha.js')], passed: /(\d+) passing/ },
  node: {
    label: 'node:test with tsx',
    command: [node, '--import', 'tsx', '--test', 'test/f0.test.ts'],
    passed: /^[#ℹ] pass (\d+)/m,
  },
  jest: { label: 'Jest with swc', command: [node, peer('jest/bin/jest.js')], passed: /^Tests: +(\d+) passed/m },
  rstest: {
    label: 'Rstest',
    command: [node, peer('@rstest/core/bin/rstest.js'), 'run', '--reporter=default'],
    passed: /Tests +(\d+) passed/,
  },
  vitest: { label: 'Vitest', command: [node, peer('vitest/vitest.mjs')], passed: /Tests +(\d+) passed/ },
  bun: { label: 'bun test', command: [peer('.bin/bun'), 'test'], passed: /^ *(\d+) pass$/m },
};

/** `forget` deletes the record of `--incremental`, and `edit` changes a method that 7 test files call. */
export type Preparation = 'forget' | 'edit';

/** One runner on one workload. */
export class Contender {
  readonly label: string;
  private readonly folder: string;
  private readonly caches: string;
  private readonly tests: number;

  constructor(
    private readonly runner: RunnerName,
    workload: Workload,
    private readonly options: { args?: string[]; cold?: boolean; before?: Preparation } = {},
  ) {
    this.label = RUNNERS[runner].label;
    this.folder = join(WORK, `${runner}-${workload}`);
    this.caches = join(WORK, `${runner}-${workload}-caches`);
    rmSync(this.caches, { recursive: true, force: true });
    this.tests = generate(runner, workload, this.folder);
  }

  private prepare(): void {
    const { before } = this.options;
    if (before === 'forget' && existsSync(this.caches))
      for (const name of readdirSync(this.caches)) if (name.startsWith('record')) rmSync(join(this.caches, name));
    if (before !== 'edit') return;
    const path = join(this.folder, EDITED);
    writeFileSync(path, readFileSync(path, 'utf8').replace('l.count, 0', 'l.count, 0 + 0 * Date.now()'));
  }

  private start(): ChildProcessWithoutNullStreams {
    mkdirSync(this.caches, { recursive: true });
    const [program, ...args] = [...RUNNERS[this.runner].command, ...(this.options.args ?? [])];
    // Extra certificates add their own start-up time to every Node process.
    const env = {
      ...process.env,
      NODE_EXTRA_CA_CERTS: undefined,
      CI: undefined,
      NO_COLOR: '1',
      TMPDIR: this.caches,
      DECOTEST_CACHE_DIR: this.caches,
    };
    return spawn(program as string, args, { cwd: this.folder, env });
  }

  /** Saves a test file `count` times in watch mode, and returns the seconds from each save to its result. */
  async saves(count: number): Promise<number[]> {
    const child = this.start();
    let output = '';
    let wake = (): void => {};
    child.stdout.on('data', (chunk: Buffer) => {
      output += chunk;
      if (RUNNERS[this.runner].passed.test(output)) wake();
    });
    const result = (): Promise<void> =>
      new Promise((resolve, reject) => {
        output = '';
        wake = resolve;
        setTimeout(() => reject(new Error(`${this.label} gave no result:\n${output.slice(-2000)}`)), 300_000).unref();
      });
    const times: number[] = [];
    try {
      await result();
      while (times.length < count) {
        await sleep(PAUSE_MS);
        const startedAt = performance.now();
        appendFileSync(join(this.folder, SAVED), `export const save${times.length} = 1;\n`);
        await result();
        times.push((performance.now() - startedAt) / 1000);
      }
    } finally {
      child.kill();
    }
    return times;
  }

  /** Returns the seconds that the whole process took. Throws unless every test passed. */
  async run(whileRunning?: (pid: number) => void): Promise<number> {
    if (this.options.cold) rmSync(this.caches, { recursive: true, force: true });
    this.prepare();
    const { passed } = RUNNERS[this.runner];
    const startedAt = performance.now();
    const child = this.start();
    child.stdin.end();
    const chunks: Buffer[] = [];
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => chunks.push(chunk));
    const sampler = whileRunning && setInterval(() => whileRunning(child.pid as number), 2);
    const code = await new Promise((resolve, reject) => child.on('close', resolve).on('error', reject));
    const seconds = (performance.now() - startedAt) / 1000;
    clearInterval(sampler);
    const output = Buffer.concat(chunks).toString();
    if (code !== 0 || Number(passed.exec(output)?.[1]) !== this.tests) {
      throw new Error(
        `${this.label} did not pass all ${this.tests} tests (exit code ${code}):\n${output.slice(-2000)}`,
      );
    }
    return seconds;
  }

  /** decotest's second run stores V8's bytecode and builds the workers' snapshot, and its third is the first to use both. */
  async warmUp(): Promise<void> {
    if (this.runner !== 'decotest' || this.options.cold) return;
    await this.run();
    await this.run();
  }

  /** Runs once and returns the peak resident size of the largest process, in MiB. Returns 0 without /proc. */
  async peakMemory(): Promise<number> {
    let peak = 0;
    const sample = (pid: number | string): void => {
      try {
        peak = Math.max(peak, Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0));
        for (const child of readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [])
          sample(child);
      } catch {
        // The process has ended.
      }
    };
    await this.run(sample);
    return peak / 1024;
  }
}
