import type { RunOptions } from '../config/options.js';
import type { ResolvedOptions } from '../config/project.js';
import { UsageError } from '../config/usage-error.js';
import { resolveOptions } from '../host/config/resolve-options.js';
import { HostRun } from '../host/host-run.js';
import { ownVersion } from '../modules/loader/options.js';
import { cacheOwnCode, hasUncachedCode, keepHeapSmall, postponeOptimiser } from '../modules/loader/v8-tuning.js';
import { parseArguments } from './arguments.js';
import { COMMANDS } from './commands.js';
import { Signals } from './signals.js';

/** The flags that only one command takes. */
const OWNERS: Readonly<Record<string, string>> = { plan: 'fixtures', budget: 'diagnose' };

/** Runs the command line, and returns the exit code. */
export async function runCommand(args: string[]): Promise<number> {
  const { positionals, options, flags } = parseArguments(args);
  if (flags.has('help') || flags.has('version')) {
    process.stdout.write(flags.has('help') ? (await import('./help.js')).helpText() : `${ownVersion()}\n`);
    return 0;
  }
  const [first = '', ...rest] = positionals;
  const command = Object.hasOwn(COMMANDS, first) ? COMMANDS[first] : undefined;
  const stray = [...flags].find((flag) => (command ? !command.flags.includes(flag) : Object.hasOwn(OWNERS, flag)));
  if (stray) {
    const advice = command?.flags.length ? `it takes --${command.flags.join(', --')}` : 'leave it out';
    throw new UsageError(
      command
        ? `decotest ${first} does not take --${stray}; ${advice}`
        : `--${stray} belongs to \`decotest ${OWNERS[stray]}\`; write \`decotest ${OWNERS[stray]} --${stray}\``,
    );
  }
  const signals = new Signals();
  const paths = command ? rest : positionals;
  const resolve = (more?: RunOptions): Promise<ResolvedOptions> =>
    resolveOptions({ ...options, ...(paths.length > 0 && { files: paths }), ...more });
  if (command) return command.run({ paths, options, flags, signals, resolve });

  if (flags.has('editor')) return (await import('../host/live/editor.js')).serveEditor(resolve, signals);
  if (options.watch || options.ui) {
    const { session } = await (await import('../host/live/start.js')).startLive(resolve, signals);
    const ok = await session.closed;
    return signals.exitCode ?? (ok ? 0 : 1);
  }
  const resolved = await resolve();
  const run = new HostRun(resolved);
  signals.running = run;
  const cachesCode = resolved.cache !== false;
  // V8's flags stay as they are in the one run that stores the bytecode, which the next start would otherwise reject.
  if (!cachesCode || !hasUncachedCode()) {
    postponeOptimiser();
    keepHeapSmall(true);
  }
  const report = await run.execute();
  if (cachesCode) cacheOwnCode();
  return signals.exitCode ?? (report.ok ? 0 : 1);
}
