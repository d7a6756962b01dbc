import type { Emit } from '../../events/events.js';
import type { FixtureReply, FixtureRequest, Message, Note } from '../../protocol/messages.js';
import { crashError } from './crash.js';
import type { Crash, WorkerProcess } from './worker-process.js';

/** A worker that runs no test, and builds the run-scoped fixtures that one project asks for first. */
export class FixtureBuilder {
  private builder: WorkerProcess | undefined;
  private readonly waiting: { request: FixtureRequest; answer: (reply: FixtureReply) => void }[] = [];
  /** The error replies for fixtures lost in a builder crash. They are not built again. */
  private readonly fatal = new Map<string, FixtureReply>();
  /** The fixtures that the builder has handed out. Rebuilding them after a crash would build them twice in one run. */
  private readonly provided = new Set<string>();
  private onBuilderExit: (() => void) | undefined;

  constructor(
    private readonly startWorker: () => WorkerProcess,
    private readonly emit: Emit,
    private readonly onNote: (note: Note) => void,
  ) {}

  request(request: FixtureRequest): Promise<FixtureReply> {
    return new Promise((answer) => {
      if (this.waiting.push({ request, answer }) === 1) this.sendNext();
    });
  }

  async finish(failed: boolean): Promise<void> {
    const { builder } = this;
    if (!builder) return;
    await new Promise<void>((resolve) => {
      this.onBuilderExit = resolve;
      builder.send({ type: 'finish', failed });
    });
  }

  private sendNext(): void {
    const request = this.waiting[0]?.request;
    if (!request) return;
    const known = this.fatal.get(request.key);
    if (known) {
      this.answer(known);
      return;
    }
    if (!this.builder) {
      this.builder = this.startWorker();
      this.builder.listener = {
        onMessage: (message) => this.handleMessage(message),
        onExit: (crash) => this.exited(crash),
      };
    }
    this.builder.send({ type: 'provide', request });
  }

  private answer(reply: FixtureReply): void {
    this.waiting.shift()?.answer(reply);
    this.sendNext();
  }

  private handleMessage(message: Message): void {
    const asked = this.waiting[0]?.request;
    if (message.type === 'provided') {
      if (asked && 'value' in message.reply) this.provided.add(asked.key);
      this.answer(message.reply);
    } else if (message.type === 'setupFailed') this.answer({ error: message.error });
    else if (message.type === 'note') this.onNote(message.note);
    else if (
      message.type === 'error' ||
      message.type === 'warning' ||
      message.type === 'doubt' ||
      message.type === 'output' ||
      message.type === 'fixtureTimes'
    )
      this.emit(message);
  }

  private exited(crash: Crash | undefined): void {
    this.builder = undefined;
    const asked = this.waiting[0]?.request;
    if (crash) {
      if (crash.output) this.emit({ type: 'output', text: crash.output });
      if (!asked || this.provided.size > 0) this.emit({ type: 'error', error: crashError(crash) });
      const reply = {
        error: crashError({
          ...crash,
          stage: { phase: 'body', limitMs: 0, context: ["running the process of the 'run' fixtures"] },
        }),
      };
      for (const key of [...this.provided, ...(asked ? [asked.key] : [])]) this.fatal.set(key, reply);
      this.provided.clear();
      if (asked && !this.onBuilderExit) this.answer(reply);
    }
    this.onBuilderExit?.();
  }
}
