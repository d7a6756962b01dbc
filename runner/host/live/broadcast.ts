import type { ServerResponse } from 'node:http';
import type { ViewMessage } from '../../reporting/ui/messages.js';

const BATCH_MS = 50;
/** The UI handles a batch synchronously, so a batch must be small enough to let it redraw. */
const MAX_IN_BATCH = 2000;

function eventOf(messages: readonly ViewMessage[]): string {
  return `data: ${JSON.stringify(messages)}\n\n`;
}

/** Sends messages to every UI client as server-sent events. */
export class Broadcast {
  private readonly clients = new Set<ServerResponse>();

  private unsent: ViewMessage[] = [];
  private timer: NodeJS.Timeout | undefined;

  readonly send = (message: ViewMessage): void => {
    if (this.unsent.push(message) >= MAX_IN_BATCH) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH_MS);
  };

  /** @param state Brings the new client up to date. */
  join(response: ServerResponse, state: readonly ViewMessage[]): void {
    this.flush();
    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
    for (let at = 0; at < state.length; at += MAX_IN_BATCH) response.write(eventOf(state.slice(at, at + MAX_IN_BATCH)));
    this.clients.add(response.on('close', () => this.clients.delete(response)));
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.unsent.length === 0) return;
    const batch = eventOf(this.unsent.splice(0));
    for (const client of this.clients) client.write(batch);
  }
}
