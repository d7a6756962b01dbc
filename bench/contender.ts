import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { generate, type RunnerName, type Workload } from './generate.js';

export const BENCH: string = fileURLToPath(new URL('.', import.meta.url));
export const WORK: string = join(BENCH, '.work');

const node = process.execPath;
const peer = (path: string): string => join(BENCH, 'node_modules', path);

/** Each runner with its default settings, and the line in which it says how many tests passed. */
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
  node: {
    label: 'node:test with tsx',
    command: [node, '--import', 'tsx', '--test', 'test/f0.test.ts'],
    passed: /^[#ℹ] pass (\d+)/m,
  },
  jest: { label: 'Jest with swc', command: [node, peer('jest/bin/jest.js')], passed: /^Tests: +(\d+) passed/m },
  bun: { label: 'bun test', command: [peer('.bin/bun'), 'test'], passed: /^ *(\d+) pass$/m },
};

/** One runner on one workload. */
export class Contender {
  readonly label: string;
  private readonly folder: string;
  private readonly caches: string;
  private readonly tests: number;

  constructor(
    private readonly runner: RunnerName,
    workload: Workload,
    private readonly options: { args?: string[]; cold?: boolean } = {},
  ) {
    this.label = RUNNERS[runner].label;
    this.folder = join(WORK, `${runner}-${workload}`);
    this.caches = join(WORK, `${runner}-${workload}-caches`);
    this.tests = generate(runner, workload, this.folder);
  }

  /** Gives the seconds that the whole process took. Throws unless every test passed. */
  async run(whileRunning?: (pid: number) => void): Promise<number> {
    if (this.options.cold) rmSync(this.caches, { recursive: true, force: true });
    mkdirSync(this.caches, { recursive: true });
    const { command, passed } = RUNNERS[this.runner];
    const [program, ...args] = [...command, ...(this.options.args ?? [])];
    // Extra certificates add their own start-up time to every Node process.
    const env = {
      ...process.env,
      NODE_EXTRA_CA_CERTS: undefined,
      NO_COLOR: '1',
      TMPDIR: this.caches,
      DECOTEST_CACHE_DIR: this.caches,
    };
    const startedAt = performance.now();
    const child = spawn(program as string, args, { cwd: this.folder, env, stdio: ['ignore', 'pipe', 'pipe'] });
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

  /** The peak resident size of its largest process, in MiB, from a run of its own. It reads /proc, so 0 elsewhere. */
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
