// Notices the things whose outcome depends on what this process cannot observe.

import type { AddressInfo, Server, Socket } from 'node:net';
import { isOwnFile } from '../../../src/platform/installation.js';
import { watchRequires } from '../../../src/platform/node-internals.js';
import { isDependency } from '../../../src/source/location.js';
import { callSites, toPath } from '../../../src/source/stack.js';
import { safeGet } from '../../../src/values/kinds.js';
import { intercept, watchProcesses } from '../../modules/inputs/observing.js';

export interface Unobservable {
  /** Completes "it …". */
  readonly what: string;
  readonly startsCode?: boolean;
  /** The program that was started, and its first argument. */
  readonly program?: readonly string[];
  /** The port or the path that a socket leads to. */
  readonly address?: string;
  readonly socket?: object;
}

export const RANDOM: Unobservable = { what: 'drew a random seed' };
const SOCKET = 'used a socket to another process';
const LOOPBACK = /^(localhost|127\.[\d.]+|0\.0\.0\.0|::1?|::ffff:127\.[\d.]+)$/;
/** These read files in native code. */
const NATIVE_READER = /^(?:node:(sqlite|wasi)|wasi)$/;
/** Code that draws more numbers than this for one file is taken to be random, which saves looking at every caller. */
const MAX_DRAWS_CHECKED = 1000;

export function nativeReader(id: string): Unobservable | undefined {
  return NATIVE_READER.test(id) || id === 'node:dns' || id === 'node:dns/promises' ? { what: `used ${id}` } : undefined;
}

function watchSockets(note: (event: Unobservable) => void): void {
  const net = process.getBuiltinModule('node:net');
  const channels = process.getBuiltinModule('node:diagnostics_channel');
  const servers = new Set<Server>();
  const outward = new WeakMap<object, Unobservable>();
  let expected = 0;
  const isOwn = (address: string): boolean =>
    [...servers].some(
      (server) => String((server.address() as AddressInfo | null)?.port ?? server.address()) === address,
    );
  intercept(net.Server.prototype, 'listen', function () {
    servers.add(this);
  });
  intercept(net.Server.prototype, 'close', function () {
    servers.delete(this);
  });
  intercept(net.Socket.prototype, 'connect', function (...args) {
    const [first, second] = Array.isArray(args[0]) ? args[0] : args;
    const address = String(safeGet(first, 'path') || (safeGet(first, 'port') ?? first));
    const host = safeGet(first, 'host') || (typeof second === 'string' ? second : 'localhost');
    if (LOOPBACK.test(String(host)) && isOwn(address)) return void expected++;
    outward.set(this, { what: SOCKET, address, socket: this });
    note(outward.get(this) as Unobservable);
  });
  // A pool may keep a connection for a later file.
  intercept(net.Socket.prototype as Socket, '_write', function () {
    if (outward.has(this)) note(outward.get(this) as Unobservable);
  });
  channels.subscribe('net.server.socket', () => (expected > 0 ? expected-- : note({ what: SOCKET })));
  channels.subscribe('udp.socket', () => note({ what: SOCKET, address: 'udp' }));
}

/** Returns a function to call before each test file. */
export function watchUnobservables(note: (event: Unobservable) => void): () => void {
  watchProcesses((words) => {
    const command = words[1] === '-c' ? words.slice(2) : words;
    note({ what: 'started a process', startsCode: true, program: command.join(' ').split(/["'\s]+/, 2) });
  });
  process
    .getBuiltinModule('node:diagnostics_channel')
    .subscribe('worker_threads', () => note({ what: 'started a thread', startsCode: true }));
  intercept(process, 'dlopen', () => note({ what: 'loaded a native addon' }));
  watchRequires((request) => void (NATIVE_READER.test(request) && note({ what: `used ${request}` })));
  watchSockets(note);
  let draws = 0;
  // Many packages draw a number for an id as they load, which decides nothing.
  intercept(Math, 'random', () => {
    if (++draws > MAX_DRAWS_CHECKED) return;
    const caller = toPath(callSites(3)[2]?.getFileName() ?? 'node:');
    const isLibrary =
      caller.startsWith('node:') ||
      isOwnFile(caller) ||
      (isDependency(caller) && !/[\\/](fast-check|faker|chance)[\\/]/.test(caller));
    if (!isLibrary || draws === MAX_DRAWS_CHECKED) note(RANDOM);
  });
  return () => {
    draws = 0;
  };
}
