import { NO_COLOURS, type Palette } from '../../../src/errors/render.js';

/** `FORCE_COLOR` wins over `NO_COLOR`, as it does in Node. */
export function wantsColour(isTerminal: boolean): boolean {
  const { FORCE_COLOR, NO_COLOR } = process.env;
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return isTerminal && !NO_COLOR;
}

export async function paletteFor(colour: boolean): Promise<Palette> {
  return colour ? new (await import('chalk')).Chalk({ level: 1 }) : NO_COLOURS;
}
