// The worker state that Vitest's libraries read.
import { viteEnv } from '../../modules/plugins/import-meta-env.js';
import type { WorkerContext } from '../../worker/collection/compat.js';
import type { CompatData, CompatProject } from '../config/project.js';
import { objectOf, type Raw } from '../config/reading.js';
import type { VitestOptions } from '../config/vitest.js';
import { snapshotEnvironment } from './snapshot-files.js';

export interface WorkerState extends Raw {
  readonly config: Raw;
  readonly metaEnv: object;
  readonly providedContext: Raw;
}

/** Before Vitest 3, this default of `toFake` came from the config, and not from the timer library. */
const OLD_TO_FAKE = 'setTimeout clearTimeout setImmediate clearImmediate setInterval clearInterval Date'.split(' ');

export function workerState(
  worker: WorkerContext,
  project: CompatProject<VitestOptions>,
  data: CompatData,
  environment: string,
): WorkerState {
  const { version, hookTimeout, config: given } = project.options;
  const { snapshotMode = 'none' } = worker.options;
  const updateSnapshot = snapshotMode === 'new' && !project.options.writesNewSnapshots ? 'none' : snapshotMode;
  const config = {
    clearMocks: version[0] >= 5,
    taskTitleValueFormatTruncate: 40,
    ...given,
    root: project.root,
    name: project.name,
    testTimeout: data.timeout ?? project.timeout,
    hookTimeout: data.timeout ?? hookTimeout,
    expect: objectOf(given.expect),
    fakeTimers: {
      loopLimit: 10_000,
      shouldClearNativeTimers: true,
      ...(version[0] < 3 && { toFake: OLD_TO_FAKE }),
      ...objectOf(given.fakeTimers),
    },
    snapshotOptions: {
      updateSnapshot,
      expand: false,
      snapshotFormat: objectOf(given.snapshotFormat),
      snapshotEnvironment,
    },
    sequence: {},
    experimental: {},
  };
  const snapshotSaved = ({ added, updated, unchecked }: Record<string, number>): void => {
    const [removed, obsolete] = updateSnapshot === 'all' ? [unchecked, 0] : [0, unchecked];
    const counts = { written: added ?? 0, updated: updated ?? 0, removed: removed ?? 0, obsolete: obsolete ?? 0 };
    if (Object.values(counts).some(Boolean)) worker.note({ type: 'snapshotCounts', counts });
  };
  return {
    config,
    metaEnv: viteEnv(),
    providedContext: { ...objectOf(given.provide), ...data.provided },
    environment: { name: environment },
    ctx: { pool: 'forks', config },
    rpc: { snapshotSaved },
    onCleanup() {},
  };
}
