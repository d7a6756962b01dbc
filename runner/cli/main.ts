// The entry of the command.
import { toTestError } from '../../src/errors/from-thrown.js';
import { UsageError } from '../config/usage-error.js';
import { runCommand } from './command.js';

// Should the event loop ever run dry before the verdict, that must not look like success.
process.exitCode = 1;

let hasFailed = false;
for (const stream of [process.stdout, process.stderr]) {
  // A reader such as `head` may go away; the run goes on, and its exit code stays true.
  stream.on('error', (error: NodeJS.ErrnoException) => {
    hasFailed ||= error.code !== 'EPIPE';
  });
}

// The only code of the user's in this process is a reporter's. The run and the other reports are to be finished.
process.on('unhandledRejection', (thrown) => {
  hasFailed = true;
  process.stderr.write(`${toTestError(thrown).within('running a promise that a reporter did not wait for')}\n`);
});

function flushed(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write('', resolve));
}

async function main(): Promise<void> {
  const code = await runCommand(process.argv.slice(2)).catch((error: unknown) => {
    if (!(error instanceof UsageError)) throw error;
    process.stderr.write(`decotest: ${error.message}\n`);
    return 2;
  });
  await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
  process.exit(code || Number(hasFailed));
}

main().catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});
