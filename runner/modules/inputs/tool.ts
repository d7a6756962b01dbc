// Asks one of the project's own tools, such as its Vite. The tool runs in a plain Node process (runner/tool).

import { execFile, spawnSync } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readIfPresent, removeFolder } from '../../../src/platform/files.js';
import { ownFolder } from '../../../src/platform/installation.js';
import { changedInput, digestOf, type Inputs } from './inputs.js';
import { readStored, store } from './stored.js';

export interface ToolRequest {
  readonly name: string;
  readonly argument: unknown;
  readonly cwd: string;
  /** Variables besides those of this process. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

export interface ToolAnswer<Value> {
  readonly value: Value;
  /** All that the tool read to find it out. */
  readonly inputs: Inputs;
}

export type ToolReply = ToolAnswer<unknown> | { readonly error: string };

/** The tool failed or did not answer. The message is the tool's own. */
export class ToolError extends Error {}

const LIMIT_MS = 300_000;
const MAX_OUTPUT_LENGTH = 2000;
/** Taken now, because tests change it. */
const ownEnv = { ...process.env };

export function toolEnv({ cwd, env }: Pick<ToolRequest, 'cwd' | 'env'>): NodeJS.ProcessEnv {
  return { NODE_ENV: 'test', ...ownEnv, ...env, PWD: cwd, DECOTEST_LOADER: undefined, DECOTEST_WORKER_ID: undefined };
}

class Call<Value> {
  private readonly folder = mkdtempSync(join(tmpdir(), 'decotest-tool-'));
  readonly args: string[] = [join(ownFolder, 'tool.cjs'), this.folder];
  readonly options: {
    cwd: string;
    env: NodeJS.ProcessEnv;
    timeout: number;
    killSignal: 'SIGKILL';
    maxBuffer: number;
    encoding: 'utf8';
  };

  constructor(request: ToolRequest) {
    writeFileSync(join(this.folder, 'request'), JSON.stringify(request));
    this.options = {
      cwd: request.cwd,
      env: toolEnv(request),
      timeout: LIMIT_MS,
      killSignal: 'SIGKILL',
      maxBuffer: 2 ** 28,
      encoding: 'utf8',
    };
  }

  answer(output: string): ToolAnswer<Value> {
    const reply: ToolReply | null = JSON.parse(readIfPresent(join(this.folder, 'reply')) ?? 'null');
    removeFolder(this.folder);
    if (reply && 'value' in reply) return reply as ToolAnswer<Value>;
    throw new ToolError(
      reply?.error ?? `its process ended without an answer\n${output.slice(-MAX_OUTPUT_LENGTH)}`.trim(),
    );
  }
}

export function askToolSync<Value>(request: ToolRequest): ToolAnswer<Value> {
  const call = new Call<Value>(request);
  const { stdout, stderr } = spawnSync(process.execPath, call.args, call.options);
  return call.answer(`${stdout ?? ''}${stderr ?? ''}`);
}

/** Keeps the answer in the folder, and returns it for as long as its inputs stay the same. */
export async function askTool<Value>(
  request: ToolRequest,
  cache: { folder?: string; versions: string },
): Promise<ToolAnswer<Value>> {
  const key = digestOf(JSON.stringify([request, cache.versions, process.version]));
  const path = cache.folder && join(cache.folder, 'answers', digestOf(JSON.stringify(request)));
  const stored = path ? readStored<ToolAnswer<Value>>(path, key) : undefined;
  if (stored && !changedInput(stored.inputs, toolEnv(request))) return stored;
  const call = new Call<Value>(request);
  const answer = call.answer(
    await new Promise((resolve) =>
      execFile(process.execPath, call.args, call.options, (_error, stdout, stderr) =>
        resolve(stdout + stderr),
      ).stdin?.end(),
    ),
  );
  if (path) store(path, key, answer);
  return answer;
}
