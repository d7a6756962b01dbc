import { type Profiler, Session } from 'node:inspector';
import { isOwnFile } from '../../src/platform/installation.js';
import { isDependency } from '../../src/source/location.js';
import { toPath } from '../../src/source/stack.js';
import type { ScriptCounts } from '../protocol/messages.js';

/** The worker's side of coverage. It must be made before any code of the user's is loaded. */
export class CoverageCounter {
  private readonly session = new Session();

  constructor() {
    this.session.connect();
    this.session.post('Profiler.enable');
    this.session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  }

  /** Returns the counts since the last call. */
  take(): ScriptCounts[] {
    let scripts: Profiler.ScriptCoverage[] = [];
    // A same-thread inspector session calls back synchronously.
    this.session.post('Profiler.takePreciseCoverage', (_error, { result }) => {
      scripts = result;
    });
    return scripts.flatMap(({ url, functions }) => {
      if (!/^(file:|\/|[A-Za-z]:)/.test(url) || isDependency(url)) return [];
      const file = toPath(url);
      return isOwnFile(file) ? [] : { file, functions };
    });
  }
}
