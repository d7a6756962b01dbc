import type { ChildProcess } from 'node:child_process';
import { closeSync, fstatSync, readSync } from 'node:fs';
import type { Socket } from 'node:net';
import { StringDecoder } from 'node:string_decoder';
import { MAX_OUTPUT_PRINTED } from '../../../src/context/limits.js';
import { realTime } from '../../../src/platform/real-time.js';
import { killTree } from '../../../src/platform/system.js';
import type { Stage } from '../../../src/steps/stage.js';
import { JsonLines } from '../../protocol/lines.js';
import { COMMAND_FD, type Command, type Message, WAKE_FD } from '../../protocol/messages.js';
import { readOutput, withoutDebuggerLines } from '../../protocol/output-file.js';
import { Decoder, type Line } from '../../protocol/wire.js';
import type { Spawned } from './spawn.js';
import { findStuckLocation, type StuckLocation } from './stuck-worker.js';

/** Extra time for the worker's own timeout to fire first, because only then are the fixtures torn down. */
const GRACE_MS = 1000;
const POLL_MS = 25;
/** A package may load a thousand ES modules, for which Node reports no progress. */
const SLOW_LOAD_FACTOR = 6;

/** Why a worker ended before it had finished. */
export interface Crash {
  /** The timeout that the worker exceeded, if the host killed it for that. */
  overranMs?: number;
  stuckAt?: StuckLocation;
  flooded?: boolean;
  code?: number | null;
  signal?: string | null;
  /** Set if the process could not be spawned. */
  failure?: Error;
  /** What the worker was doing when it ended. */
  stage?: Stage;
  /** Tests were overlapping, so the stage may be an innocent one's. */
  wasOverlapping?: boolean;
  /** The worker's output that no event has reported. */
  output: string;
}

export interface WorkerListener {
  onMessage(message: Message): void;
  /** `crash` is undefined if the worker exited normally. */
  onExit(crash: Crash | undefined): void;
}

export interface Launch extends Spawned {
  /** How long loading may go without progress; 0 is no limit. */
  loadLimitMs: number;
  /** Set for `--inspect`: the worker has no deadline. */
  inspected?: boolean;
}

type ProcessState =
  | 'working'
  /** The worker has sent 'finished', and has a grace period to exit. */
  | 'finished'
  | 'gone';

const chunk = Buffer.allocUnsafe(1 << 18);

/** A child process that runs tests, and the deadline that the host keeps for it. */
export class WorkerProcess {
  readonly pid: number | undefined;
  listener: WorkerListener = { onMessage: () => {}, onExit: () => {} };
  /** Receives the worker's output as it is written. */
  onOutput: ((text: string) => void) | undefined;
  private readonly child: ChildProcess;
  private readonly socket: Socket | undefined;
  private readonly journal: number;
  private readonly output: number;
  private readonly lines = new JsonLines<Line>();
  private readonly decoder = new Decoder();
  private readonly poll: NodeJS.Timeout;
  private journalOffset = 0;
  private readAt = 0;
  private outputOffset = 0;
  private echoOffset = 0;
  private echoDecoder: StringDecoder | undefined;
  private stage: Stage | undefined;
  private deadline: { at: number; limitMs: number } | undefined;
  /** Why the host killed the worker, if it did. */
  private killReason: Partial<Crash> | undefined;
  /** Set while tests overlap: the longest limit of their steps, for which the worker may be silent. */
  private overlapLimitMs: number | undefined;
  private interruptLimitMs: number | undefined;
  private state: ProcessState = 'working';

  constructor(
    private readonly launch: Launch,
    onClosed: (worker: WorkerProcess) => void,
  ) {
    ({ child: this.child, journal: this.journal, output: this.output } = launch);
    this.pid = this.child.pid;
    this.socket = this.child.stdio?.[COMMAND_FD] as Socket | undefined;
    const waker = this.child.stdio?.at(WAKE_FD) as Socket | undefined;
    waker?.on('data', () => this.readJournal());
    for (const socket of new Set([this.socket, waker])) socket?.on('error', () => {});
    this.poll = setInterval(() => this.check(), POLL_MS);
    const end = (ending: Partial<Crash>): void => {
      if (this.state === 'gone') return;
      this.kill();
      clearInterval(this.poll);
      this.readJournal();
      const hasFinished = this.state === 'finished';
      this.state = 'gone';
      const { text } = readOutput(this.output, this.outputOffset);
      for (const fd of [this.journal, this.output]) closeSync(fd);
      this.socket?.destroy();
      waker?.destroy();
      onClosed(this);
      this.listener.onExit(
        hasFinished
          ? undefined
          : {
              ...ending,
              ...this.killReason,
              stage: this.stage,
              wasOverlapping: this.overlapLimitMs !== undefined,
              output: withoutDebuggerLines(text),
            },
      );
    };
    this.child.on('exit', (code, signal) => end({ code, signal })).on('error', (failure) => end({ failure }));
  }

  send(command: Command): void {
    // Commands that are sent together go as one write.
    if (this.socket?.writableCorked === 0) {
      this.socket.cork();
      queueMicrotask(() => this.socket?.uncork());
    }
    this.socket?.write(`${JSON.stringify(command)}\n`);
    if (!['start', 'stop', 'reply', 'returnFiles', 'closeDebugger'].includes(command.type)) this.expectActivity();
  }

  /** Ends the worker and all that it started. */
  kill(): void {
    if (this.state !== 'gone' && this.pid !== undefined) killTree(this.child);
  }

  /** Allows the running step at most `limitMs` to react to an interruption. Teardowns keep their own deadline. */
  shortenDeadline(limitMs: number): void {
    this.interruptLimitMs = limitMs;
    if (this.stage?.phase === 'teardown' || (this.deadline && this.deadline.at < realTime.now() + limitMs)) return;
    this.deadline = { at: realTime.now() + limitMs, limitMs };
  }

  private setDeadline(limitMs: number, from: number = this.readAt): void {
    const limited = limitMs > 0 && !this.launch.inspected;
    this.deadline = limited ? { at: from + limitMs + GRACE_MS, limitMs } : undefined;
  }

  private check(): void {
    if (this.killReason) return;
    this.readJournal();
    if (this.deadline && this.readAt > this.deadline.at) this.killReason = { overranMs: this.deadline.limitMs };
    else if (readSync(this.output, chunk, 0, 1, this.outputOffset + MAX_OUTPUT_PRINTED) > 0)
      this.killReason = { flooded: true };
    if (this.killReason?.overranMs !== undefined && this.interruptLimitMs === undefined && this.state === 'working')
      void this.inspectAndKill(this.killReason);
    else if (this.killReason) this.kill();
  }

  /** Asks the debugger where the worker is stuck, then kills it. */
  private async inspectAndKill(killReason: Partial<Crash>): Promise<void> {
    // Look for the debugger's address only in new output, since a test may have printed anything.
    const { size } = fstatSync(this.output);
    const output = (): string => (this.state === 'gone' ? '' : readOutput(this.output, size).text);
    const isStuck = (): boolean => this.state === 'gone' || fstatSync(this.journal).size === this.journalOffset;
    killReason.stuckAt = await findStuckLocation({ pid: this.pid as number, output, isStuck });
    // If the worker has recovered meanwhile, it has reported the timeout itself.
    if (killReason.stuckAt || isStuck()) return this.kill();
    this.killReason = undefined;
    this.send({ type: 'closeDebugger' });
  }

  private readJournal(): void {
    for (let length = chunk.length; length === chunk.length; ) {
      length = readSync(this.journal, chunk, 0, chunk.length, this.journalOffset);
      this.journalOffset += length;
      this.readAt = realTime.now();
      const lines = length > 0 ? this.lines.push(chunk.subarray(0, length)) : [];
      if (this.onOutput) this.echoOutput(this.onOutput);
      for (const line of lines) this.handleMessage(this.decoder.decode(line));
    }
  }

  private echoOutput(write: (text: string) => void): void {
    this.echoDecoder ??= new StringDecoder();
    for (let length = chunk.length; length === chunk.length; this.echoOffset += length) {
      length = readSync(this.output, chunk, 0, chunk.length, this.echoOffset);
      if (length > 0) write(withoutDebuggerLines(this.echoDecoder.write(chunk.subarray(0, length))));
    }
  }

  private handleMessage(message: Message): void {
    const { loadLimitMs } = this.launch;
    switch (message.type) {
      case 'stage':
        this.stage = message.stage;
        if (this.overlapLimitMs !== undefined)
          this.overlapLimitMs = Math.max(this.overlapLimitMs, message.stage.limitMs);
        this.setDeadline(this.overlapLimitMs ?? (message.stage.phase === 'load' ? loadLimitMs : message.stage.limitMs));
        // The journal is read with a delay, so the interrupted step may only show up now.
        if (this.interruptLimitMs !== undefined) this.shortenDeadline(this.interruptLimitMs);
        return;
      case 'overlap':
        this.overlapLimitMs = message.isOn ? (this.overlapLimitMs ?? 0) : undefined;
        if (this.overlapLimitMs !== undefined) this.setDeadline(this.overlapLimitMs);
        if (this.interruptLimitMs !== undefined) this.shortenDeadline(this.interruptLimitMs);
        return;
      case 'loading':
        if (this.stage?.phase === 'load') this.setDeadline(loadLimitMs * (message.isSlow ? SLOW_LOAD_FACTOR : 1));
        return;
      case 'outputRead':
        this.outputOffset = message.offset;
        return;
      case 'finished':
        this.state = 'finished';
        this.deadline = { at: realTime.now() + GRACE_MS, limitMs: GRACE_MS };
        break;
      case 'fileEnd':
      case 'needsNewWorker':
      case 'provided':
      case 'answer':
      case 'setupFailed':
        this.stage = undefined;
        this.deadline = undefined;
        break;
      case 'fileStart':
        this.setDeadline(loadLimitMs);
        break;
    }
    this.listener.onMessage(message);
  }

  /** Clears the deadline of an idle worker that has returned all its files. */
  expectIdle(): void {
    if (!this.stage) this.deadline = undefined;
  }

  /** Sets a deadline for picking up the next command, because code left by an earlier test may block the worker. */
  expectActivity(): void {
    if (!this.stage && !this.deadline) this.setDeadline(this.launch.loadLimitMs, realTime.now());
  }
}
