// npm run bench [-- ROW…]: times decotest and its peers in turn, and prints a Markdown table.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { BENCH, Contender, WORK } from './contender.js';
import type { RunnerName, Workload } from './generate.js';

interface Row {
  workload: Workload;
  peer: RunnerName;
  rounds: number;
  /** The ratio to the peer's time that must be reached. */
  most?: number;
  cold?: boolean;
  args?: string[];
}

const ROWS: Record<string, Row> = {
  usual: { workload: 'usual', peer: 'mocha', rounds: 9, most: 0.7 },
  cold: { workload: 'usual', peer: 'mocha', rounds: 5, most: 1, cold: true },
  one: { workload: 'one', peer: 'node', rounds: 15, most: 0.7 },
  isolate: { workload: 'usual', peer: 'jest', rounds: 3, most: 0.33, args: ['--isolate'] },
  tenfold: { workload: 'tenfold', peer: 'mocha', rounds: 3 },
};
const MOST_GROWTH = 11;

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

async function measure({ workload, peer, rounds, cold, args }: Row) {
  const [ours, theirs] = [new Contender('decotest', workload, { cold, args }), new Contender(peer, workload, { cold })];
  const bun = cold || args ? undefined : new Contender('bun', workload);
  for (const contender of [ours, theirs, bun]) await contender?.run();
  const times: [ours: number, theirs: number, bun: number | undefined][] = [];
  for (let round = 0; round < rounds; round++) times.push([await ours.run(), await theirs.run(), await bun?.run()]);
  return {
    peer: theirs.label,
    seconds: median(times.map(([own]) => own)),
    peerSeconds: median(times.map(([, other]) => other)),
    bunSeconds: bun && median(times.map(([, , other]) => other as number)),
    ratio: median(times.map(([own, other]) => own / other)),
    memory: await ours.peakMemory(),
    peerMemory: await theirs.peakMemory(),
  };
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ROWS);
if (chosen.some((name) => !Object.hasOwn(ROWS, name))) {
  console.error(`usage: npm run bench -- [${Object.keys(ROWS).join('] [')}]`);
  process.exit(2);
}
if (chosen.includes('tenfold')) chosen.unshift('usual');
install();
console.log(`Node ${process.versions.node}, ${availableParallelism()} cores, ${cpus()[0]?.model}\n`);
console.log('| Row | decotest | Peer | Ratio | Must reach | Largest process, decotest / peer | bun test |');
console.log('| --- | --- | --- | --- | --- | --- | --- |');
let usualSeconds = Number.NaN;
for (const name of new Set(chosen)) {
  const row = ROWS[name] as Row;
  const { peer, seconds, peerSeconds, bunSeconds, ratio, memory, peerMemory } = await measure(row);
  if (name === 'usual') usualSeconds = seconds;
  const growth = seconds / usualSeconds;
  const met = row.most === undefined ? growth <= MOST_GROWTH && memory <= peerMemory : ratio <= row.most;
  const target = row.most ?? `${MOST_GROWTH} × usual (is ${growth.toFixed(1)}), and no larger process`;
  if (!met) process.exitCode = 1;
  const cells = [
    name,
    `${seconds.toFixed(2)} s`,
    `${peer}, ${peerSeconds.toFixed(2)} s`,
    ratio.toFixed(2),
    `${target}: ${met ? 'met' : 'MISSED'}`,
    memory > 0 ? `${memory.toFixed(0)} / ${peerMemory.toFixed(0)} MiB` : 'not measured',
    bunSeconds === undefined ? '' : `${bunSeconds.toFixed(2)} s`,
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
