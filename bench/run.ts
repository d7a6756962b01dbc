// npm run bench [-- ROW…]: times decotest and its peers in turn, and prints a Markdown table.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { BENCH, Contender, type Preparation, WORK } from './contender.js';
import type { RunnerName, Workload } from './generate.js';

interface Row {
  workload: Workload;
  peer: RunnerName;
  rounds: number;
  /** The highest allowed ratio of decotest's time to the peer's. */
  maxRatio?: number;
  /** This row may take at most `factor` times as long as another. */
  growth?: { from: string; factor: number };
  maxMiB?: number;
  cold?: boolean;
  watches?: boolean;
  args?: string[];
  peerArgs?: string[];
  /** What happens before each of decotest's runs. */
  before?: Preparation;
  /** More runners to compare with. Each is timed once after a warm-up run, which itself counts if it took over 20 s. */
  others?: [runner: RunnerName, ...args: string[]][];
}

const MODULES = ['--isolate=modules'];
const INCREMENTAL = ['--incremental'];
const ROWS: Record<string, Row> = {
  usual: {
    workload: 'usual',
    peer: 'mocha',
    rounds: 11,
    maxRatio: 0.5,
    others: [['bun'], ['rstest', '--isolate=false']],
  },
  modules: {
    workload: 'usual',
    peer: 'mocha',
    rounds: 11,
    maxRatio: 0.7,
    args: MODULES,
    others: [['bun', '--isolate'], ['rstest']],
  },
  small: { workload: 'small', peer: 'plain mocha', rounds: 15, maxRatio: 1.1, args: ['--compat', 'mocha'] },
  recording: {
    workload: 'usual',
    peer: 'decotest',
    rounds: 11,
    maxRatio: 1.15,
    args: INCREMENTAL,
    peerArgs: MODULES,
    before: 'forget',
  },
  // These two leave tests out.
  unchanged: { workload: 'usual', peer: 'mocha', rounds: 11, maxRatio: 0.15, args: INCREMENTAL },
  edited: { workload: 'usual', peer: 'bun', rounds: 11, maxRatio: 1, args: INCREMENTAL, before: 'edit' },
  projects: { workload: 'projects', peer: 'vitest', rounds: 1, maxRatio: 0.25, growth: { from: 'usual', factor: 2.5 } },
  nest: { workload: 'nest', peer: 'jest', rounds: 3, maxRatio: 0.15, args: MODULES },
  waits: { workload: 'waits', peer: 'vitest', rounds: 5, maxRatio: 1 },
  watch: { workload: 'one', peer: 'vitest', rounds: 9, maxRatio: 0.5, watches: true },
  tenfold: {
    workload: 'tenfold',
    peer: 'mocha',
    rounds: 3,
    growth: { from: 'modules', factor: 11 },
    maxMiB: 250,
    args: MODULES,
    others: [['bun', '--isolate']],
  },
  cold: { workload: 'usual', peer: 'mocha', rounds: 5, maxRatio: 1, cold: true },
  one: { workload: 'one', peer: 'node', rounds: 15, maxRatio: 0.7, others: [['bun']] },
  isolate: { workload: 'usual', peer: 'jest', rounds: 1, maxRatio: 0.33, args: ['--isolate'] },
};

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] as number;
}

/** decotest is installed as a user would have it, from its tarball. */
function install(): void {
  const npm = (command: string, cwd: string): unknown =>
    execSync(`npm ${command}`, { cwd, stdio: ['ignore', 'ignore', 'inherit'] });
  if (!existsSync(join(BENCH, 'node_modules'))) npm('ci --loglevel=error', BENCH);
  rmSync(WORK, { recursive: true, force: true });
  mkdirSync(WORK);
  writeFileSync(join(WORK, 'package.json'), '{}');
  npm(`pack --silent --pack-destination "${WORK}"`, join(BENCH, '..'));
  npm('install --silent --prefer-offline ./decotest-*.tgz', WORK);
}

interface Measured {
  peer: string;
  times: [ours: number, theirs: number][];
  memory?: [ours: number, theirs: number];
}

async function measureWatching({ workload, peer, rounds }: Row): Promise<Measured> {
  const [ours, theirs] = (['decotest', peer] as const).map(
    (runner) => new Contender(runner, workload, { args: ['--watch'] }),
  ) as [Contender, Contender];
  const [own, other] = [await ours.saves(rounds), await theirs.saves(rounds)];
  return { peer: theirs.label, times: own.map((seconds, index) => [seconds, other[index] as number]) };
}

async function measure({ workload, peer, rounds, cold, args, peerArgs, before }: Row): Promise<Measured> {
  const [ours, theirs] = [
    new Contender('decotest', workload, { cold, args, before }),
    new Contender(peer, workload, { cold, args: peerArgs }),
  ];
  // These runs fill the caches too.
  const memory: Measured['memory'] = [await ours.peakMemory(), await theirs.peakMemory()];
  for (const contender of [ours, theirs]) await contender.warmUp();
  const times: Measured['times'] = [];
  for (let round = 0; round < rounds; round++) times.push([await ours.run(), await theirs.run()]);
  return { peer: theirs.label, times, memory };
}

async function timeOthers({ workload, others = [] }: Row): Promise<string> {
  const cells: string[] = [];
  for (const [runner, ...args] of others) {
    const contender = new Contender(runner, workload, { args });
    const first = await contender.run();
    cells.push(`${[contender.label, ...args].join(' ')}, ${(first > 20 ? first : await contender.run()).toFixed(2)} s`);
  }
  return cells.join('; ');
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ROWS);
if (chosen.some((name) => !Object.hasOwn(ROWS, name))) {
  console.error(`usage: npm run bench -- [${Object.keys(ROWS).join('] [')}]`);
  process.exit(2);
}
chosen.push(...chosen.flatMap((name) => ROWS[name]?.growth?.from ?? []));
install();
console.log(`Node ${process.versions.node}, ${availableParallelism()} cores, ${cpus()[0]?.model}\n`);
console.log('| Row | decotest | Peer | Ratio | Must reach | Largest process, decotest / peer | Other runners |');
console.log('| --- | --- | --- | --- | --- | --- | --- |');
const secondsOf = new Map<string | undefined, number>();
for (const name of Object.keys(ROWS).filter((name) => chosen.includes(name))) {
  const row = ROWS[name] as Row;
  const { peer, times, memory } = await (row.watches ? measureWatching : measure)(row);
  const seconds = median(times.map(([own]) => own));
  const ratio = median(times.map(([own, other]) => own / other));
  secondsOf.set(name, seconds);
  const growth = seconds / (secondsOf.get(row.growth?.from) as number);
  const limits: [limit: number | undefined, value: number, unit: string][] = [
    [row.maxRatio, ratio, ''],
    [row.growth?.factor, growth, ` × ${row.growth?.from} (is ${growth.toFixed(1)})`],
    [row.maxMiB, memory?.[0] ?? 0, ' MiB'],
  ];
  const met = limits.every(([limit, value]) => limit === undefined || value <= limit);
  const target = limits.flatMap(([limit, , unit]) => (limit === undefined ? [] : `${limit}${unit}`)).join(', ');
  if (!met) process.exitCode = 1;
  const cells = [
    name,
    `${seconds.toFixed(2)} s`,
    `${peer}, ${median(times.map(([, other]) => other)).toFixed(2)} s`,
    ratio.toFixed(2),
    `${target}: ${met ? 'met' : 'MISSED'}`,
    memory?.[0] ? `${memory[0].toFixed(0)} / ${memory[1].toFixed(0)} MiB` : 'not measured',
    (await timeOthers(row)) || 'none',
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
