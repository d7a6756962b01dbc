// The entry point of the `decotest` command.
import { toTestError } from '../../src/errors/from-thrown.js';
import { UsageError } from '../config/usage-error.js';
import { runCommand } from './command.js';

// If the event loop empties before the run has finished, that must not look like success.
process.exitCode = 1;

let hasFailed = false;
for (const stream of [process.stdout, process.stderr]) {
  // A reader such as `head` may close the pipe. The run continues, and its exit code is not affected.
  stream.on('error', (error: NodeJS.ErrnoException) => {
    hasFailed ||= error.code !== 'EPIPE';
  });
}

// Reporters are the only user code in this process. If one fails, the run and the other reporters still finish.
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
