// The reporter that `decotest compare` loads into Vitest.

import { basename } from 'node:path';
import { messageOf, type Results, readRequest, type TestResult, writeResults } from './exchange.js';

interface Task {
  readonly id: string;
  readonly name: string;
  readonly mode: string;
  readonly tasks?: Task[];
  readonly result?: { state: string; errors?: unknown[]; hooks?: Record<string, string> };
}

interface File extends Task {
  readonly filepath: string;
  readonly projectName?: string;
}

interface Project {
  readonly config: { name?: string; root: string; bail?: number; snapshotOptions: { updateSnapshot: string } };
  globTestFiles(...args: unknown[]): Promise<string[] | Record<string, string[]>>;
}

interface Vitest extends Pick<Project, 'config'> {
  readonly projects: Project[];
  readonly state: { getFiles(): File[]; getUnhandledErrors(): { VITEST_TEST_PATH?: string }[] };
}

/** The ids of the tests that were to run. A failed `beforeAll` hook later changes their mode to `skip`. */
const scheduled = new Set<string>();

function noteScheduled({ id, mode, tasks = [] }: Task): void {
  if (mode === 'run') scheduled.add(id);
  tasks.forEach(noteScheduled);
}

/** @param blockedBy The error of a `beforeAll` hook around the task. Vitest reports the tests behind one as skipped. */
function collect(task: Task, at: Omit<TestResult, 'verdict'>, results: Results, blockedBy?: string): void {
  const { state, errors = [], hooks } = task.result ?? {};
  const message = errors.length > 0 ? messageOf(errors[0]) : undefined;
  if (!task.tasks) {
    if (state === 'pass') results.tests.push({ ...at, verdict: 'passed' });
    else if (state === 'fail' || (blockedBy !== undefined && scheduled.has(task.id)))
      results.tests.push({ ...at, verdict: 'failed', message: message ?? blockedBy });
    else results.tests.push({ ...at, verdict: 'skipped' });
    return;
  }
  const blocks = message !== undefined && hooks?.beforeAll !== undefined && hooks.beforeAll !== 'pass';
  if (message !== undefined && !blocks) results.errors.push({ file: at.file, project: at.project, message });
  for (const child of task.tasks)
    collect(child, { ...at, names: [...at.names, child.name] }, results, blocks ? message : blockedBy);
}

export default class VitestReporter {
  private vitest!: Vitest;

  onInit(vitest: Vitest): void {
    this.vitest = vitest;
    // These are set here because Vitest has no flag for the first, and rejects a flag that the `test` script also has.
    for (const { config } of [vitest, ...vitest.projects]) {
      config.snapshotOptions.updateSnapshot = 'none';
      config.bail = 0;
    }
    // A path on Vitest's command line selects every file that has it as a substring, so its list is filtered instead.
    const { isSelected } = readRequest();
    const counts = new Map<Project, number>();
    for (const project of vitest.projects) {
      const glob = project.globTestFiles.bind(project);
      project.globTestFiles = async (...args) => {
        const found = await glob(...args);
        const kept = Array.isArray(found)
          ? found.filter(isSelected)
          : Object.fromEntries(Object.entries(found).map(([kind, files]) => [kind, files.filter(isSelected)]));
        counts.set(project, Object.values(kept).flat().length);
        return kept;
      };
    }
    // When it finds no file, Vitest may exit without calling its reporters.
    process.on('exit', () => {
      if (counts.size > 0 && Math.max(...counts.values()) === 0) writeResults({ tests: [], errors: [] });
    });
  }

  /** Vitest 1 and 2 call this in place of `onTestModuleCollected`. */
  onCollected(files: readonly File[] = []): void {
    files.forEach(noteScheduled);
  }

  onTestModuleCollected({ task }: { task: File }): void {
    noteScheduled(task);
  }

  /** Vitest 1 and 2 call this in place of `onTestRunEnd`. */
  onFinished(): void {
    this.onTestRunEnd();
  }

  onTestRunEnd(): void {
    const { state, projects } = this.vitest;
    const results: Results = { tests: [], errors: [] };
    const unnamed = basename(projects.find(({ config }) => !config.name)?.config.root ?? '');
    for (const file of state.getFiles())
      collect(file, { file: file.filepath, project: file.projectName || unnamed, names: [] }, results);
    for (const error of state.getUnhandledErrors())
      results.errors.push({ file: error?.VITEST_TEST_PATH, message: messageOf(error) });
    writeResults(results);
  }
}
