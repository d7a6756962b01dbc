import { lazyModule } from '../../src/platform/lazy.js';
import type { SnapshotMode } from '../../src/snapshots/log.js';

export const DEFAULT_TIMEOUT_MS = 5000;

const ciInfo = lazyModule<typeof import('ci-info')>('ci-info');

/** Whether this is a CI server. Some, such as Jenkins and Azure Pipelines, do not set `CI`. `CI=false` or `0` overrides them. */
export function isCi(): boolean {
  const { CI } = process.env;
  return CI ? !['0', 'false'].includes(CI.toLowerCase()) : ciInfo().isCI;
}

export function snapshotMode(update: boolean | undefined): SnapshotMode {
  return update ? 'all' : isCi() ? 'none' : 'new';
}

export const ENVIRONMENTS = ['node', 'jsdom', 'happy-dom'] as const;

export type EnvironmentName = (typeof ENVIRONMENTS)[number];

export const COMPAT_NAMES = ['vitest', 'jest', 'mocha'] as const;
export type CompatName = (typeof COMPAT_NAMES)[number];
