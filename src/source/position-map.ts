import { perProcess } from '../platform/per-process.js';
import type { Position } from './location.js';

type PositionMap = (generated: Position) => Position | undefined;

const installed = perProcess<{ map?: PositionMap }>('positionMap', () => ({}));

/** For decotest's loader, whose source maps Node does not know. */
export function installPositionMap(map: PositionMap): void {
  installed.map = map;
}

/** Undefined where the loader has not compiled the file. */
export function mapPosition(generated: Position): Position | undefined {
  return installed.map?.(generated);
}
