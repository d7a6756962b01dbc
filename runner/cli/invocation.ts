import type { RunOptions } from '../config/options.js';
import type { ResolvedOptions } from '../config/project.js';
import type { Signals } from './signals.js';

export interface Invocation {
  /** The arguments after the command's name. */
  readonly paths: string[];
  /** The options that the flags set. */
  readonly options: RunOptions;
  readonly flags: ReadonlySet<string>;
  readonly signals: Signals;
  /** Loads the config, and overrides it with the paths and the flags. */
  resolve(): Promise<ResolvedOptions>;
}
