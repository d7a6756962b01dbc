import { findSourceMap } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isOwnFile } from '../platform/installation.js';
import { absolutePath, isDependency, type Location, type Position, toLocation } from './location.js';
import { mapPosition } from './position-map.js';

export interface Frame extends Position {
  callee?: string;
}

const NAMED_FRAME = /^\s+at (?:async )?(.*?) \(((?:file:|\/|[A-Za-z]:[\\/]|\\\\).*):(\d+):(\d+)\)$/;
const BARE_FRAME = /^\s+at (?:async )?()((?:file:|\/|[A-Za-z]:[\\/]|\\\\).*):(\d+):(\d+)$/;

export function toPath(fileOrUrl: string): string {
  return fileOrUrl.startsWith('file:') ? fileURLToPath(fileOrUrl) : fileOrUrl;
}

/** The frames of a printed stack that are neither Node's nor decotest's. */
export function parseStack(stack: string): Frame[] {
  const frames: Frame[] = [];
  for (const text of stack.split('\n')) {
    const [, callee, place, line, column] = BARE_FRAME.exec(text) ?? NAMED_FRAME.exec(text) ?? [];
    if (!place || text.includes('(eval at ')) continue;
    const file = toPath(place);
    // esbuild calls a decorated class `_Name`.
    const named = callee?.replace(/^_(?=[A-Z][\w$]*\.)/, '') || undefined;
    if (!isOwnFile(file)) frames.push({ file, line: Number(line), column: Number(column), callee: named });
  }
  return frames;
}

export function callSites(maxFrames: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_error, sites) => sites;
  Error.stackTraceLimit = maxFrames + 1;
  const sites = new Error().stack as unknown as NodeJS.CallSite[];
  Error.prepareStackTrace = prepareStackTrace;
  Error.stackTraceLimit = stackTraceLimit;
  return Array.isArray(sites) ? sites.slice(1) : [];
}

/** Whether decotest was called by a built-in function, by Node or by a package, and not by the project's own code. */
export function isCalledByLibrary(): boolean {
  const caller = callSites(12).find((site) => !isOwnFile(toPath(site.getFileName() ?? '')));
  if (!caller || caller.isEval()) return false;
  const name = caller.getFileName();
  return !name || name.startsWith('node:') || isDependency(toPath(name));
}

/**
 * The callers in the module that is being evaluated, innermost first, at their generated positions. Nothing is
 * formatted or source-mapped here, because this runs for every class of a passing run.
 */
export function captureCallers(maxFrames = 12): Position[] {
  const callers: Position[] = [];
  for (const site of callSites(maxFrames)) {
    const name = site.getFileName();
    if (name?.startsWith('node:internal/modules/') || site.getFunctionName() === 'resumeModule') break;
    if (!name || (!name.startsWith('file:') && !isAbsolute(name))) continue;
    callers.push({ file: name, line: site.getLineNumber() ?? 1, column: site.getColumnNumber() ?? 1 });
  }
  return callers;
}

/** Maps captured callers to their positions in the user's source. */
export function originalCallers(callers: readonly Position[]): Position[] {
  return callers
    .filter(({ file }) => !isOwnFile(toPath(file)))
    .map(originalPosition)
    .filter(({ line }) => line > 0)
    .sort((a, b) => Number(isDependency(a.file)) - Number(isDependency(b.file)));
}

function originalPosition(caller: Position): Position {
  const generated = { ...caller, file: toPath(caller.file) };
  const mapped = mapPosition(generated);
  if (mapped) return mapped;
  const entry = findSourceMap(caller.file)?.findEntry(caller.line - 1, caller.column - 1);
  if (!entry || !('originalSource' in entry) || !entry.originalSource) return generated;
  return { file: toPath(entry.originalSource), line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

/** Returns the location of the innermost captured caller that is in user code. */
export function locateCaller(callers: readonly Position[]): Location | undefined {
  const [position] = originalCallers(callers);
  return position && toLocation(position);
}

/** Returns the user's file that called decotest, against which relative specifiers are resolved. */
export function callingFile(): string {
  return (
    captureCallers()
      .map(({ file }) => toPath(file))
      .find((file) => !isOwnFile(file)) ?? absolutePath('package.json')
  );
}
