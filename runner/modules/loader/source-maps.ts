import type { TraceMap } from '@jridgewell/trace-mapping';
import { isFile } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import type { Position } from '../../../src/source/location.js';
import { toPath } from '../../../src/source/stack.js';
import { safeGet } from '../../../src/values/kinds.js';
import { sourceMapOf } from '../compiler/source-map.js';
import type { Loader } from './loader.js';

const tracing = lazyModule<typeof import('@jridgewell/trace-mapping')>('@jridgewell/trace-mapping');

/** Maps positions back to the source. A map is read when a stack first needs it, never for a passing run. */
export class SourceMaps {
  private readonly maps = new Map<string, TraceMap | undefined>();

  constructor(
    private readonly loader: Loader,
    private readonly isEvaluated: (file: string) => boolean,
  ) {}

  original({ file, line, column }: Position): Position | undefined {
    if (!this.maps.has(file)) this.maps.set(file, this.read(file));
    const map = this.maps.get(file);
    if (!map) return undefined;
    const { originalPositionFor, LEAST_UPPER_BOUND } = tracing();
    const place = { line, column: Math.max(0, column - 1) };
    let found = originalPositionFor(map, place);
    if (found.source === null) found = originalPositionFor(map, { ...place, bias: LEAST_UPPER_BOUND });
    // Code that the compiler added, such as its helpers for decorators, has no place in the source.
    if (found.source === null) return { file, line: 0, column: 0 };
    const source = toPath(found.source);
    return isFile(source) ? { file: source, line: found.line, column: found.column + 1 } : undefined;
  }

  private read(file: string): TraceMap | undefined {
    try {
      const raw = this.isEvaluated(file) ? sourceMapOf(file, this.loader.compiler.compile(file)) : undefined;
      return raw && new (tracing().TraceMap)(raw.json as ConstructorParameters<typeof TraceMap>[0], raw.url);
    } catch {
      return undefined;
    }
  }
}

/** Makes every `error.stack` show source positions. V8 runs the hook only when a stack is read. */
export function mapStacks(original: (generated: Position) => Position | undefined): void {
  const mapSite = (site: NodeJS.CallSite): string[] => {
    const text = String(site);
    const [name, line, column] = [site.getScriptNameOrSourceURL(), site.getLineNumber(), site.getColumnNumber()];
    const mapped = name && line && column ? original({ file: toPath(name), line, column }) : undefined;
    if (mapped?.line === 0 || name?.startsWith('decotest:')) return [];
    return [
      `\n    at ${mapped ? text.replace(`${name}:${line}:${column}`, () => `${mapped.file}:${mapped.line}:${mapped.column}`) : text}`,
    ];
  };
  Error.prepareStackTrace = (error, sites) => headingOf(error) + sites.flatMap(mapSite).join('');
}

function headingOf(error: Error): string {
  try {
    // Node's own errors have their code in the heading, which their own `toString` adds.
    const isNodes =
      /^ERR_/.test(String(safeGet(error, 'code'))) && String(error).includes(` [${safeGet(error, 'code')}]`);
    return isNodes ? String(error) : Error.prototype.toString.call(error);
  } catch {
    return 'Error';
  }
}
