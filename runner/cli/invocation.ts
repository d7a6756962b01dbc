import type { ResolvedOptions, RunOptions } from '../config/options.js';
import type { Signals } from './signals.js';

export interface Invocation {
  /** The arguments after the command's name. */
  readonly paths: string[];
  /** What the flags say. */
  readonly options: RunOptions;
  readonly flags: ReadonlySet<string>;
  readonly signals: Signals;
  /** Reads the settings, and lays the paths and the flags over them. */
  resolve(): Promise<ResolvedOptions>;
}
