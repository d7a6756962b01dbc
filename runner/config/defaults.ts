import type { SnapshotMode } from '../../src/snapshots/log.js';

export const DEFAULT_TIMEOUT_MS = 5000;

/** Whether `CI` is set. Tools that want it off set it to `false` or `0`. */
export function isCi(): boolean {
  return !['', '0', 'false'].includes(process.env.CI?.toLowerCase() ?? '');
}

export function snapshotMode(update: boolean | undefined): SnapshotMode {
  return update ? 'all' : isCi() ? 'none' : 'new';
}

export const ENVIRONMENTS = ['node', 'jsdom', 'happy-dom'] as const;

export type EnvironmentName = (typeof ENVIRONMENTS)[number];

export const COMPAT_NAMES = ['vitest', 'jest', 'mocha'] as const;
export type CompatName = (typeof COMPAT_NAMES)[number];
