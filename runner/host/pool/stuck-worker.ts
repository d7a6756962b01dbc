// Asks a blocked worker what it is running, just before it is killed. Only V8's debugger gets an answer from a thread
// that never returns to its event loop.

import type { Debugger, Runtime } from 'node:inspector';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import { isOwnFile } from '../../../src/platform/installation.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { startDebugger } from '../../../src/platform/node-internals.js';
import { isDependency } from '../../../src/source/location.js';
import { toPath } from '../../../src/source/stack.js';
import { showBriefly } from '../../../src/values/show.js';

const ws = lazyModule<{ WebSocket: typeof WebSocket }>('ws');

/** The debugger listens on a free local port, and prints its address only to the worker's own output. */
export const DEBUGGER_FLAGS: readonly string[] = ['--inspect-port=127.0.0.1:0', '--inspect-publish-uid=stderr'];

/** A thread that is in native code, such as `execSync`, never answers. */
const ANSWER_TIMEOUT_MS = 1000;
const MAX_LOCALS = 10;

export interface StuckLocation {
  readonly stack: string;
  /** The local variables of the innermost function in project code. */
  readonly locals: string[];
}

interface StuckWorker {
  readonly pid: number;
  /** What the worker has printed since it was found stuck. */
  output(): string;
  isStuck(): boolean;
}

function textOf({ type, value, description, unserializableValue, preview }: Runtime.RemoteObject): string {
  if (type !== 'object' || value === null) return unserializableValue ?? showBriefly(value);
  const parts = preview?.properties.map(({ name, value }) =>
    preview.subtype === 'array' ? value : `${name}: ${value}`,
  );
  return `${description}${parts?.length ? ` { ${parts.join(', ')}${preview?.overflow ? ', …' : ''} }` : ''}`.slice(
    0,
    200,
  );
}

async function queryDebugger(socket: WebSocket, { isStuck }: StuckWorker): Promise<StuckLocation | undefined> {
  const answers = new Map<number | string, (result: never) => void>();
  const files = new Map<string, string>();
  socket.on('message', (data) => {
    const { id, method, params, result } = JSON.parse(String(data));
    if (method === 'Debugger.scriptParsed') files.set(params.scriptId, params.url);
    answers.get(id ?? method)?.((result ?? params) as never);
  });
  const answerTo = <T>(key: number | string): Promise<T> => new Promise((resolve) => answers.set(key, resolve));
  const call = <T>(method: string, params?: object): Promise<T> => {
    const id = answers.size;
    socket.send(JSON.stringify({ id, method, params }));
    return answerTo(id);
  };
  await new Promise((opened) => socket.once('open', opened));
  const paused = answerTo<Debugger.PausedEventDataType>('Debugger.paused');
  await call('Debugger.enable');
  await call('Debugger.pause');
  const { callFrames } = await paused;
  if (!isStuck()) return undefined;
  const isProjectFrame = ({ location }: Debugger.CallFrame): boolean => {
    const url = files.get(location.scriptId) ?? '';
    return /[\\/]/.test(url) && !url.startsWith('node:') && !isDependency(toPath(url)) && !isOwnFile(toPath(url));
  };
  const scopes = callFrames.find(isProjectFrame)?.scopeChain ?? [];
  const locals: string[] = [];
  for (const { object } of scopes.slice(0, scopes.findIndex(({ type }) => type === 'local') + 1).reverse()) {
    const { result } = await call<Runtime.GetPropertiesReturnType>('Runtime.getProperties', {
      objectId: object.objectId,
      generatePreview: true,
    });
    for (const { name, value } of result)
      if (value && value.type !== 'function' && !/^(__|import_)/.test(name)) locals.push(`${name} = ${textOf(value)}`);
  }
  const { result } = await call<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: 'new Error().stack' });
  return { stack: String(result.value), locals: locals.slice(0, MAX_LOCALS) };
}

/** Returns undefined if the worker does not answer, or is no longer stuck. */
export async function findStuckLocation(worker: StuckWorker): Promise<StuckLocation | undefined> {
  const { pid, output } = worker;
  const giveUp = new AbortController();
  let socket: WebSocket | undefined;
  const attach = async (): Promise<StuckLocation | undefined> => {
    startDebugger(pid);
    for (;;) {
      const address = /Debugger listening on (ws:\/\/127\.0\.0\.1:\d+\/[\w-]+)\s/.exec(output())?.[1];
      if (address) {
        socket = new (ws().WebSocket)(address).on('error', () => {});
        return queryDebugger(socket, worker);
      }
      await sleep(10, undefined, giveUp);
    }
  };
  try {
    return await Promise.race([attach(), sleep(ANSWER_TIMEOUT_MS, undefined, giveUp)]);
  } catch {
    return undefined;
  } finally {
    giveUp.abort();
    socket?.terminate();
  }
}
