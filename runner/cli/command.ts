import { postponeOptimiser } from '../engine/optimiser.js';
import { HostRun } from '../host/host-run.js';
import { resolveOptions } from '../host/settings.js';
import { ownVersion } from '../loader/settings.js';
import { parseArguments } from './arguments.js';
import { Signals } from './signals.js';

const LONG_RUN_MS = 200;

/** Does what the arguments ask, and gives the exit code. */
export async function runCommand(args: string[]): Promise<number> {
  const { positionals, options, flags } = parseArguments(args);
  if (flags.has('help') || flags.has('version')) {
    process.stdout.write(flags.has('help') ? (await import('./help.js')).helpText() : `${ownVersion()}\n`);
    return 0;
  }
  const signals = new Signals();
  const run = new HostRun(await resolveOptions({ ...options, ...(positionals.length > 0 && { files: positionals }) }));
  signals.running = run;
  setTimeout(postponeOptimiser, LONG_RUN_MS).unref();
  const report = await run.execute();
  return signals.exitCode ?? (report.ok ? 0 : 1);
}
