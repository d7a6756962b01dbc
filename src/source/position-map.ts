import { perProcess } from '../platform/per-process.js';
import type { Position } from './location.js';

type PositionMap = (generated: Position) => Position | undefined;

const installed = perProcess<{ map?: PositionMap }>('positionMap', () => ({}));

/** Registers the source maps of decotest's loader, which Node does not know about. */
export function installPositionMap(map: PositionMap): void {
  installed.map = map;
}

/** Maps a generated position to its source. Returns undefined if the loader did not compile the file. */
export function mapPosition(generated: Position): Position | undefined {
  return installed.map?.(generated);
}
