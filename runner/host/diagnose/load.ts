import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';

const THREADS_PER_CORE = 3;

/** Runs an action while every core is busy. Threads do that, because they cannot outlive this process. */
export async function underLoad<T>(action: () => Promise<T>): Promise<T> {
  const threads = Array.from(
    { length: THREADS_PER_CORE * availableParallelism() },
    () => new Worker('for (;;);', { eval: true, execArgv: [] }),
  );
  try {
    return await action();
  } finally {
    await Promise.all(threads.map((thread) => thread.terminate()));
  }
}
