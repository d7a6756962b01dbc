import type { Emit } from '../../events/events.js';
import type { FileTask, Note, WorkerOptions } from '../../protocol/messages.js';
import type { LaunchOptions } from './workers.js';

/** A file that a worker has begun, and its tests in the order in which they started. */
export interface FileHistory {
  readonly file: string;
  readonly ids: string[];
}

/** Files that can share a worker: they are of one project, and have the same environment. */
export interface Batch {
  readonly tasks: readonly FileTask[];
  readonly launch: LaunchOptions;
  readonly options: WorkerOptions;
  /** Batches that hold the same object share that many workers. */
  readonly workerLimit?: { readonly workers: number };
  readonly emit: Emit;
  /** Called for each worker that has ended. */
  readonly onHistory: (history: readonly FileHistory[]) => void;
  readonly onNote: (note: Note) => void;
  /** Returns a promise that settles when the file is ready to load, or undefined if it already is. */
  readonly whenReady?: (file: string) => Promise<unknown> | undefined;
  /** How many test files the host has yet to compile. */
  readonly uncompiled?: () => number;
}
