import { activeHandles } from '../../src/platform/node-internals.js';
import { safeGet } from '../../src/values/kinds.js';
import { plural } from '../../src/values/show.js';

const KINDS: Readonly<Record<string, string>> = {
  Timeout: 'timer',
  Immediate: 'setImmediate loop',
  TCPServerWrap: 'listening server',
  TCPSocketWrap: 'open socket',
  PipeWrap: 'open pipe',
  UDPWrap: 'UDP socket',
  ProcessWrap: 'child process',
  FSEventWrap: 'file watcher',
  StatWatcher: 'file watcher',
  MessagePort: 'worker thread or message port',
};

/** Finds the handles that keep the process alive, and the test files after which their number grew. */
export class Leaks {
  private readonly suspects = new Map<string, Set<string>>();
  private counts = new Map<string, number>();

  afterFile(file: string): void {
    const counts = countResources();
    for (const [kind, count] of counts) {
      if (count > (this.counts.get(kind) ?? 0))
        this.suspects.set(kind, (this.suspects.get(kind) ?? new Set<string>()).add(file));
    }
    for (const kind of this.suspects.keys()) if (!counts.has(kind)) this.suspects.delete(kind);
    this.counts = counts;
  }

  describe(): string {
    const lines = [...countResources()].map(([kind, count]) => {
      const files = [...(this.suspects.get(kind) ?? [])];
      const name = KINDS[kind] ?? 'handle';
      const from = files.length > 0 ? `, left by ${files.slice(0, 5).join(', ')}${files.length > 5 ? ', …' : ''}` : '';
      return `${plural(count, name, name.endsWith('s') ? `${name}es` : undefined)} (${[kind, ...detailsOf(kind)].join(', ')})${from}`;
    });
    const held =
      lines.length > 0 ? lines : ['something that Node does not name, such as a worker thread or a native addon'];
    return `the tests were over, but their process was held open, so decotest ended it; close these in a fixture's teardown:\n${held.join('\n')}`;
  }
}

function countResources(): Map<string, number> {
  const counts = new Map<string, number>();
  for (const kind of process.getActiveResourcesInfo()) {
    // A file operation or a closing handle is about to end by itself.
    if (!/Req/.test(kind)) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  }
  return counts;
}

function detailsOf(kind: string): string[] {
  return activeHandles().flatMap((handle) => {
    const address = safeGet(handle, 'address');
    if (kind === 'ProcessWrap' && safeGet(handle, 'spawnfile')) return `pid ${safeGet(handle, 'pid')}`;
    const port =
      kind === 'TCPServerWrap' &&
      safeGet(handle, 'listening') &&
      typeof address === 'function' &&
      safeGet(address.call(handle), 'port');
    return port ? `port ${port}` : [];
  });
}
