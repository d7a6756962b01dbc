import type { ServerResponse } from 'node:http';
import type { ViewMessage } from '../../reporting/ui/messages.js';

const BATCH_MS = 50;
/** The UI handles a batch synchronously, so a batch must be small enough to let it redraw. */
const MAX_IN_BATCH = 2000;

/** Sends messages to every UI client as server-sent events, and replays the history to clients that join later. */
export class Broadcast {
  private readonly clients = new Set<ServerResponse>();
  private history: string[] = [];
  private unsent: ViewMessage[] = [];
  private timer: NodeJS.Timeout | undefined;

  readonly send = (message: ViewMessage): void => {
    if (this.unsent.push(message) >= MAX_IN_BATCH) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH_MS);
  };

  /** Call this when the coming messages supersede all earlier ones. */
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
