// Combines esbuild's source map, or the one that a prebuilt file links to, with decotest's own edits.

import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { SourceMapMappings } from '@jridgewell/sourcemap-codec';
import { isFile } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { isDependency } from '../../../src/source/location.js';
import { LINE_BREAK, readSource } from '../../../src/source/syntax.js';
import { type Compiled, isVerbatim } from './compiled.js';
import { Shifts } from './edits.js';

const codec = lazyModule<typeof import('@jridgewell/sourcemap-codec')>('@jridgewell/sourcemap-codec');

export interface RawMap {
  readonly json: { version: 3; sources: string[]; names: string[]; mappings: string; sourceRoot?: string };
  /** The URL that the map's sources are relative to. */
  readonly url: string;
}

function linkedMap(file: string, text: string): RawMap | undefined {
  const link = isDependency(file) ? undefined : /\/\/# sourceMappingURL=(.+)\s*$/.exec(text)?.[1]?.trim();
  if (!link) return undefined;
  if (link.startsWith('data:'))
    return {
      json: JSON.parse(Buffer.from(link.slice(link.indexOf(',') + 1), 'base64').toString()),
      url: pathToFileURL(file).href,
    };
  const path = join(dirname(file), decodeURIComponent(link));
  return isFile(path) ? { json: JSON.parse(readSource(path)), url: pathToFileURL(path).href } : undefined;
}

/** Maps each token to its own position. */
function identityOf(text: string): SourceMapMappings {
  return text
    .split(LINE_BREAK)
    .map((line, index) => Array.from(line.matchAll(/[\w$]+|\S/g), (match) => [match.index, 0, index, match.index]));
}

/** Returns undefined if the code runs unchanged and links to no map. */
export function sourceMapOf(file: string, { info, code, sourceMapChain }: Compiled): RawMap | undefined {
  if (isVerbatim(info)) return linkedMap(file, code);
  const { map, before, after, probes = [] } = sourceMapChain();
  const url = pathToFileURL(file).href;
  const source = map ? '' : readSource(file);
  const base: RawMap | undefined = map ? { json: withSource(JSON.parse(map), url), url } : linkedMap(file, source);
  const lines = base ? codec().decode(base.json.mappings) : identityOf(source);
  const [early, late, last] = [new Shifts(before), new Shifts(after), new Shifts(probes)];
  for (const [line, segments] of lines.entries()) {
    for (const segment of segments) {
      segment[0] = last.after(line, late.after(line, segment[0]));
      if (segment.length !== 1) segment[3] = early.before(segment[2], segment[3]);
    }
  }
  return {
    json: { version: 3, sources: [url], names: [], ...base?.json, mappings: codec().encode(lines) },
    url: base?.url ?? url,
  };
}

/** Returns an inline source map comment, for debuggers. */
export function inlineMap(file: string, compiled: Compiled): string {
  const raw = sourceMapOf(file, compiled);
  return raw ? mapComment(JSON.stringify(withFullUrls(raw))) : '';
}

export function mapComment(json: string): string {
  return `\n//# ${'sourceMappingURL'}=data:application/json;base64,${Buffer.from(json).toString('base64')}`;
}

/** esbuild calls its input `<stdin>`. A plug-in's map has URLs. */
function withSource(json: RawMap['json'], url: string): RawMap['json'] {
  return { ...json, sources: json.sources.map((source) => (source.startsWith('file:') ? source : url)) };
}

export function withFullUrls({ json, url }: RawMap): RawMap['json'] {
  const prefix = json.sourceRoot ? `${json.sourceRoot.replace(/\/$/, '')}/` : '';
  return { ...json, sources: json.sources.map((source) => new URL(prefix + source, url).href), sourceRoot: undefined };
}
