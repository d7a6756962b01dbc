export interface Shard {
  /** Starts at 1. */
  readonly index: number;
  readonly count: number;
}

const MAX_SHARDS = 100_000;

export function parseShard(text: unknown): Shard | undefined {
  const [index = 0, count = 0] = (typeof text === 'string' && /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number)) || [];
  return index >= 1 && index <= count && count <= MAX_SHARDS ? { index, count } : undefined;
}
