// The entry of a worker process.

import { lazyModule } from '../../src/platform/lazy.js';
import { rejectFirstRelease } from '../../src/platform/per-process.js';
import { withRealDescriptors } from '../../src/platform/real-built-ins.js';
import { emulateProcessGroup } from '../../src/platform/system.js';
import { projectRoot, setProjectRoot } from '../../src/source/location.js';
import { LOADER_VARIABLE } from '../modules/loader/cache-folder.js';
import { installLoader } from '../modules/loader/install.js';
import { Channel } from './channel.js';
import { BuiltIns } from './isolation/built-ins.js';
import { Session } from './session.js';

/** Deep enough to reach the test from inside a library. */
Error.stackTraceLimit = 30;

// These flags let the host inspect a busy loop. Hide them, or libraries would assume that a debugger is attached.
process.execArgv = process.execArgv.filter((flag) => !/^--inspect-(port=127.0.0.1:0|publish-uid)/.test(flag));

rejectFirstRelease();

const exitProcess = process.exit.bind(process);
const endChildren = emulateProcessGroup();
function exit(code: number): never {
  endChildren();
  return exitProcess(code);
}

// The output is a file, which must stay writable while a test mocks the file system.
for (const stream of [process.stdout, process.stderr]) {
  const { _write: write } = stream;
  stream._write = (...args) => withRealDescriptors(() => write.apply(stream, args));
}

const channel = new Channel();
const runner = installLoader(JSON.parse(process.env[LOADER_VARIABLE] as string));

/** Under `--incremental` the host first compares the record. What a worker does meanwhile takes no time from the run. */
function prepareToRecord(): Promise<typeof import('./recording/recorder.js')> {
  for (const id of ['./index.cjs', 'node:v8', 'node:fs/promises', 'node:child_process']) lazyModule(id)();
  BuiltIns.findAhead();
  return import('./recording/recorder.js');
}

async function main(): Promise<void> {
  const recording = runner.loader.options.probes && (await prepareToRecord());
  const first = await channel.next();
  if (first.type !== 'start') return;
  setProjectRoot(first.options.root ?? projectRoot);
  const warn = (message: string): void => channel.post({ type: 'warning', message });

  const recorder = recording && !first.options.list ? new recording.Recorder(runner, first.options, warn) : undefined;
  await new Session(channel, runner, first.options, recorder).serve();
}

main().then(
  () => exit(0),
  (error) => {
    // The host reports a worker that ends before it has finished, along with this output.
    console.error(error);
    exit(1);
  },
);
