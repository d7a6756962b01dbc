import type { ServerResponse } from 'node:http';
import type { ViewMessage } from '../../reporting/ui/messages.js';

const BATCH_MS = 50;
/** A page takes a batch in one go, and must get to draw between them. */
const MAX_IN_BATCH = 2000;

/** Sends messages to every open page as server-sent events, and all that still matters to a page that opens later. */
export class Broadcast {
  private readonly clients = new Set<ServerResponse>();
  private history: string[] = [];
  private unsent: ViewMessage[] = [];
  private timer: NodeJS.Timeout | undefined;

  readonly send = (message: ViewMessage): void => {
    if (this.unsent.push(message) >= MAX_IN_BATCH) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH_MS);
  };

  /** For when what follows replaces all that went before. */
  forgetHistory(): void {
    this.flush();
    this.history = [];
  }

  join(response: ServerResponse): void {
    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
    for (const batch of this.history) response.write(batch);
    this.clients.add(response.on('close', () => this.clients.delete(response)));
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.unsent.length === 0) return;
    const batch = `data: ${JSON.stringify(this.unsent.splice(0))}\n\n`;
    this.history.push(batch);
    for (const client of this.clients) client.write(batch);
  }
}
