import { type Profiler, Session } from 'node:inspector';
import { isOwnFile } from '../../src/platform/installation.js';
import { isDependency } from '../../src/source/location.js';
import { toPath } from '../../src/source/stack.js';
import type { Format } from '../loader/format.js';
import type { Loader } from '../loader/loader.js';
import type { ScriptCounts } from '../protocol/messages.js';

/** The worker's side of coverage. It must be made before any code of the user's is loaded. */
export class CoverageCounter {
  private readonly session = new Session();
  private readonly formats = new Map<string, Format | undefined>();

  constructor(private readonly loader: Loader) {
    this.session.connect();
    this.session.post('Profiler.enable');
    this.session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  }

  /** What has run since the last call. */
  take(): ScriptCounts[] {
    let scripts: Profiler.ScriptCoverage[] = [];
    // A session in its own thread answers at once.
    this.session.post('Profiler.takePreciseCoverage', (_error, { result }) => {
      scripts = result;
    });
    return scripts.flatMap(({ scriptId, url, functions }) => {
      if (!/^(file:|\/|[A-Za-z]:)/.test(url) || isDependency(url)) return [];
      const file = toPath(url);
      if (isOwnFile(file)) return [];
      if (!this.formats.has(scriptId)) this.formats.set(scriptId, this.formatOf(file, functions));
      const format = this.formats.get(scriptId);
      return format ? { file, format, functions } : [];
    });
  }

  /** A file that is both imported and required runs in two formats, which differ in length. */
  private formatOf(file: string, [whole]: readonly Profiler.FunctionCoverage[]): Format | undefined {
    const { compiler, loaded } = this.loader;
    const natural = compiler.formats.of(file);
    return (
      loaded.get(file)?.find(({ length }) => length === whole?.ranges[0]?.endOffset)?.format ??
      loaded.get(file)?.at(-1)?.format ??
      natural
    );
  }
}
