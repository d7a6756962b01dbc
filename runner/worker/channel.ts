import { writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { realTime } from '../../src/platform/real-time.js';
import { JsonLines } from '../protocol/lines.js';
import {
  COMMAND_FD,
  type Command,
  type FixtureReply,
  JOURNAL_FD,
  type Message,
  OUTPUT_FD,
  WAKE_FD,
} from '../protocol/messages.js';
import { readOutput, withoutDebuggerLines } from '../protocol/output-file.js';
import { Encoder } from '../protocol/wire.js';

/** Node opens the debugger on another thread, which on a busy machine may get to it only after the host has given up. */
const CLOSE_AGAIN_MS = [100, 400, 1500];

function closeDebugger([pause, ...later]: readonly number[]): void {
  process.getBuiltinModule('node:inspector').close();
  if (pause) (realTime.setTimeout(() => closeDebugger(later), pause) as NodeJS.Timeout).unref();
}

/** The worker's end of its link with the host. */
export class Channel {
  onStop: (reason: string, interrupt: boolean) => void = () => {};
  private readonly socket: Socket;
  private readonly queue: Command[] = [];
  private readonly replies = new Map<number, (reply: FixtureReply | undefined) => void>();
  private requests = 0;
  private readonly encoder = new Encoder(JSON.stringify);
  private wake: (() => void) | undefined;
  private unwritten = '';
  private outputOffset = 0;

  constructor() {
    const lines = new JsonLines<Command>();
    const buffer = Buffer.allocUnsafe(65536);
    const callback = (length: number): void => {
      for (const command of lines.push(buffer.subarray(0, length))) this.receive(command);
    };
    // `onread` bypasses the stream, which would stall if a test left `process.nextTick` faked.
    this.socket = new Socket({
      fd: COMMAND_FD,
      readable: true,
      writable: false,
      onread: { buffer, callback },
    } as SocketConstructorOpts);
    const hostIsGone = (): void => {
      this.onStop('the decotest process ended', true);
      this.receive({ type: 'finish', failed: true });
    };
    this.socket.on('error', hostIsGone).on('end', hostIsGone);
    this.holdOpen();
  }

  /** Queues a message; it is written before any code of the user's runs again. */
  post(message: Message): void {
    this.unwritten += `${this.encoder.encode(message)}\n`;
  }

  flush(): void {
    const text = this.unwritten;
    this.unwritten = '';
    let written = writeSync(JOURNAL_FD, text);
    if (written === text.length && written === Buffer.byteLength(text)) return;
    for (const bytes = Buffer.from(text); written < bytes.length; ) written += writeSync(JOURNAL_FD, bytes, written);
  }

  /** Sends a message that the host must act on before this worker can go on. */
  send(message: Message): void {
    this.post(message);
    this.flush();
    // Waking the host is slow, and is not needed while this worker has files queued.
    if (message.type === 'fileEnd' && this.queue.length > 0) return;
    try {
      writeSync(WAKE_FD, '!');
    } catch {
      // The host also polls the journal.
    }
  }

  get hasQueuedFiles(): boolean {
    return this.queue.some(({ type }) => type === 'file');
  }

  async next(): Promise<Command> {
    while (this.queue.length === 0) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        this.holdOpen();
      });
    }
    return this.queue.shift() as Command;
  }

  /** Sends a request. `cancel` stops waiting for the reply. */
  ask(messageWith: (id: number) => Message): { id: number; reply: Promise<FixtureReply | undefined>; cancel(): void } {
    const id = this.requests++;
    const reply = new Promise<FixtureReply | undefined>((resolve) => this.replies.set(id, resolve));
    this.holdOpen();
    this.send(messageWith(id));
    const cancel = (): void => {
      this.replies.delete(id);
      this.holdOpen();
    };
    return { id, reply, cancel };
  }

  takeOutput(): string {
    const { text, end } = readOutput(OUTPUT_FD, this.outputOffset);
    if (end !== this.outputOffset) this.post({ type: 'outputRead', offset: end });
    this.outputOffset = end;
    return withoutDebuggerLines(text);
  }

  private receive(command: Command): void {
    if (command.type === 'stop') this.onStop(command.reason, command.interrupt);
    else if (command.type === 'reply') {
      this.replies.get(command.id)?.(command.reply);
      this.replies.delete(command.id);
    } else if (command.type === 'closeDebugger') closeDebugger(CLOSE_AGAIN_MS);
    else if (command.type === 'returnFiles') this.returnFiles();
    else {
      this.queue.push(command);
      this.wake?.();
      this.wake = undefined;
    }
    this.holdOpen();
  }

  private returnFiles(): void {
    const queued = this.queue.splice(0);
    this.queue.push(...queued.filter(({ type }) => type !== 'file'));
    this.send({
      type: 'filesReturned',
      files: queued.flatMap((command) => (command.type === 'file' ? command.task.file : [])),
    });
  }

  /** Keeps the process alive only while it waits for the host. Otherwise an empty event loop must reveal a stall. */
  private holdOpen(): void {
    if (this.wake || this.replies.size > 0) this.socket.ref();
    else this.socket.unref();
  }
}
