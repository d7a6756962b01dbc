// Asks one of the project's own tools, such as its Vite. The tool runs in a plain Node process (runner/tool).

import type { SpawnOptions } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPresent, removeFolder } from '../../../src/platform/files.js';
import { ownFolder } from '../../../src/platform/installation.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { changedInput, digestOf, type Inputs } from './inputs.js';
import { readStored, store } from './stored.js';

export interface ToolRequest {
  readonly name: string;
  readonly argument: unknown;
  readonly cwd: string;
  /** Variables besides those of this process. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The tool may run for any length of time. */
  readonly isUnlimited?: boolean;
}

export interface ToolAnswer<Value> {
  readonly value: Value;
  /** All that the tool read to find it out. */
  readonly inputs: Inputs;
}

export type ToolReply = ToolAnswer<unknown> | { readonly error: string };

/** The tool failed or did not answer. The message is the tool's own. */
export class ToolError extends Error {}

const os = lazyModule<typeof import('node:os')>('node:os');
const processes = lazyModule<typeof import('node:child_process')>('node:child_process');

const LIMIT_MS = 300_000;
const MAX_OUTPUT_LENGTH = 2000;
/** Taken now, because tests change it. */
const ownEnv = { ...process.env };

export function toolEnv({ cwd, env }: Pick<ToolRequest, 'cwd' | 'env'>): NodeJS.ProcessEnv {
  return { NODE_ENV: 'test', ...ownEnv, ...env, PWD: cwd, DECOTEST_LOADER: undefined, DECOTEST_WORKER_ID: undefined };
}

class Call<Value> {
  private readonly folder = mkdtempSync(join(os().tmpdir(), 'decotest-tool-'));
  readonly args: string[] = [join(ownFolder, 'tool.cjs'), this.folder];
  /** A file, because a pipe would stay open for as long as any process that the tool has started. */
  private readonly output = openSync(join(this.folder, 'output'), 'w');
  readonly options: SpawnOptions;

  constructor(request: ToolRequest) {
    writeFileSync(join(this.folder, 'request'), JSON.stringify(request));
    this.options = {
      cwd: request.cwd,
      env: toolEnv(request),
      timeout: request.isUnlimited ? undefined : LIMIT_MS,
      killSignal: 'SIGKILL',
      stdio: ['ignore', this.output, this.output],
    };
  }

  answer(): ToolAnswer<Value> {
    closeSync(this.output);
    const output = readIfPresent(join(this.folder, 'output')) ?? '';
    const reply: ToolReply | null = JSON.parse(readIfPresent(join(this.folder, 'reply')) ?? 'null');
    removeFolder(this.folder);
    if (reply && 'value' in reply) return reply as ToolAnswer<Value>;
    throw new ToolError(
      reply?.error ?? `its process ended without an answer\n${output.slice(-MAX_OUTPUT_LENGTH)}`.trim(),
    );
  }
}

interface ToolCache {
  readonly folder?: string;
  readonly versions: string;
}

/** Looks up a request. `known` is its stored answer, if the inputs of that are still the same. */
function lookUp<Value>(
  request: ToolRequest,
  cache: ToolCache | undefined,
): { known?: ToolAnswer<Value>; keep(answer: ToolAnswer<Value>): ToolAnswer<Value> } {
  if (!cache?.folder) return { keep: (answer) => answer };
  const key = digestOf(JSON.stringify([request, cache.versions, process.version]));
  const path = join(cache.folder, 'answers', digestOf(JSON.stringify(request)));
  const stored = readStored<ToolAnswer<Value>>(path, key);
  return {
    known: stored && !changedInput(stored.inputs, toolEnv(request)) ? stored : undefined,
    keep(answer) {
      store(path, key, answer);
      return answer;
    },
  };
}

export function askToolSync<Value>(request: ToolRequest, cache?: ToolCache): ToolAnswer<Value> {
  const { known, keep } = lookUp<Value>(request, cache);
  if (known) return known;
  const call = new Call<Value>(request);
  processes().spawnSync(process.execPath, call.args, call.options);
  return keep(call.answer());
}

/** Keeps the answer in the cache's folder, and returns it for as long as its inputs stay the same. */
export async function askTool<Value>(request: ToolRequest, cache: ToolCache): Promise<ToolAnswer<Value>> {
  const { known, keep } = lookUp<Value>(request, cache);
  if (known) return known;
  const call = new Call<Value>(request);
  await new Promise((resolve) =>
    processes().spawn(process.execPath, call.args, call.options).on('close', resolve).on('error', resolve),
  );
  return keep(call.answer());
}
