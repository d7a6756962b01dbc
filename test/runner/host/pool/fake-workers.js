// Workers that speak the real protocol but start no process. They act only in `step`, so a test decides the order of events.

/**
 * A file is a list of test names, and a name's first word says what the test does: `passes`, `fails`, `crashes` (the
 * process exits) or `hangs` (until `release`). These entries are not tests, but what happens to the file or its worker:
 */
export const CRASHES_ON_LOAD = Symbol('crashes on load');
export const CRASHES_ON_RELOAD = Symbol('crashes on reload');
export const NEEDS_NEW_WORKER = Symbol('needs a new worker');
export const RETIRES_WORKER = Symbol('retires its worker');

export const errorOf = (message, kind = 'Custom') => ({ kind, message, rendered: message });

class FakeWorker {
  listener;
  /** Every command that it was sent. */
  commands = [];
  /** Every file that it began. */
  files = [];
  graceMs;
  #queue = [];
  #mustReturnFiles = false;
  #stop;
  #isRetiring = false;
  #life = this.#serve();

  constructor(id, workers, launch) {
    this.launch = launch;
    this.id = id;
    this.workers = workers;
  }

  send(command) {
    this.commands.push(command);
    if (command.type === 'stop') this.#stop = command;
    else if (command.type === 'returnFiles') this.#mustReturnFiles = true;
    else if (command.type !== 'start') this.#queue.push(command);
  }

  shortenDeadline(ms) {
    this.graceMs = ms;
  }

  expectActivity() {}

  expectIdle() {}

  /** Does one piece of work. Returns false if it is only waiting. */
  step() {
    if (!this.#mustReturnFiles) return this.#life.next().value !== 'waiting';
    this.#mustReturnFiles = false;
    const files = this.#queue.flatMap(({ task }) => task?.file ?? []);
    this.#queue = this.#queue.filter(({ task }) => !task);
    this.#post({ type: 'filesReturned', files });
    return true;
  }

  /** Without a `crash`, the worker has finished normally. */
  exit(crash) {
    this.workers.alive.delete(this);
    this.listener.onExit(crash && { output: '', ...crash });
  }

  #post(message) {
    this.listener.onMessage(message);
  }

  *#serve() {
    const { setupError, crashesOnStart } = { ...this.workers.faults, ...this.launch.faults };
    if (crashesOnStart) return this.exit({ code: 9 });
    if (setupError) this.#post({ type: 'setupFailed', error: setupError });
    for (;;) {
      const command = this.#queue.shift();
      if (command?.type === 'finish') return this.exit();
      if (command && !setupError && !this.#isRetiring) yield* this.#run(command.task);
      yield command ? 'working' : 'waiting';
    }
  }

  *#run({ file, remaining }) {
    const entries = this.workers.files[file];
    this.files.push(file);
    this.#post({ type: 'fileStart', file });
    if (entries.includes(CRASHES_ON_LOAD) || (remaining && entries.includes(CRASHES_ON_RELOAD)))
      return this.exit({ code: 7, stage: { phase: 'load' } });
    if (entries.includes(NEEDS_NEW_WORKER) && this.files.length > 1) {
      this.#isRetiring = true;
      return this.#post({ type: 'needsNewWorker' });
    }
    const tests = entries
      .filter((name) => typeof name === 'string' && !this.#stop)
      .map((name) => ({ id: `${file} > ${name}`, file, suite: [], name }));
    this.#post({ type: 'collected', file, tests });
    for (const test of tests.filter(({ id }) => remaining?.includes(id) ?? true)) {
      if (this.#stop) break;
      this.workers.ran.push(test.id);
      this.#post({ type: 'testStart', test });
      yield 'working';
      if (test.name.startsWith('crashes')) return this.exit({ code: 3, stage: { phase: 'body' } });
      while (test.name.startsWith('hangs') && !this.workers.isReleased) yield 'waiting';
      const errors = test.name.startsWith('fails') ? [errorOf('wrong', 'Assertion')] : [];
      this.#post({ type: 'testEnd', outcome: { ...test, status: errors[0] ? 'failed' : 'passed', errors } });
    }
    this.#isRetiring = entries.includes(RETIRES_WORKER);
    if (this.#isRetiring) this.#post({ type: 'retiring' });
    this.#post({ type: 'fileEnd', file, durationMs: 0 });
  }
}

/** Stands in for the pool's `Workers`. */
export class FakeWorkers {
  alive = new Set();
  started = [];
  maxAlive = 0;
  /** The id of each test that a worker began, in order. */
  ran = [];
  isReleased = false;

  /** @param faults `setupError` or `crashesOnStart`, which every worker then has. A batch's `launch` may have its own. */
  constructor(files, faults = {}) {
    this.files = files;
    this.faults = faults;
  }

  start(launch, id) {
    if (this.started.length === 200) throw new Error('the pool keeps starting workers');
    const worker = new FakeWorker(id, this, launch);
    this.started.push(worker);
    this.maxAlive = Math.max(this.maxAlive, this.alive.add(worker).size);
    return worker;
  }

  noteFirst() {}

  /** Lets the tests that hang pass. */
  release() {
    this.isReleased = true;
  }

  /** Steps the workers in turn until all of them have exited or are waiting. */
  async settle() {
    for (let rounds = 0, idle = 0; idle < 2; rounds++) {
      if (rounds === 10_000) throw new Error('the pool and its workers never settle');
      const hasWorked = [...this.alive].map((worker) => worker.step()).includes(true);
      idle = hasWorked ? 0 : idle + 1;
      await new Promise(setImmediate);
    }
  }
}
