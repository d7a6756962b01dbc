import { realpathSync } from 'node:fs';
import { type ClassRecord, isClassRecord, resetClassIds } from '../../../decorators/metadata.js';
import { withContext } from '../../../src/context/async-context.js';
import { MAX_TESTS } from '../../../src/context/limits.js';
import type { Owner } from '../../../src/context/owner.js';
import { ErrorKind, type TestError } from '../../../src/errors/test-error.js';
import { readIfPresent } from '../../../src/platform/files.js';
import { absolutePath, type Position } from '../../../src/source/location.js';
import { toPath } from '../../../src/source/stack.js';
import { importsDecotest } from '../../../src/source/test-files.js';
import { attributeToStage } from '../../../src/steps/stage.js';
import { listenForDeclarations } from '../../../src/suites/declarations.js';
import { type TestCase, type TestSuite, type TestTree, tooManyTests } from '../../../src/suites/tree.js';
import type { Constructor } from '../../../src/values/kinds.js';
import type { Run } from '../../engine/run.js';
import { importFile } from '../../modules/loader/import-file.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Exports } from '../../modules/loader/namespaces.js';
import type { CompatRunner } from './compat.js';
import { exportedTrees, inOrderWritten, mayHaveTestClass } from './exported.js';
import { OuterFixtureLoader } from './outer-fixtures.js';
import { strayTestsPlugin } from './stray-tests.js';
import { TopLevelChecks } from './top-level.js';

export interface Collected {
  readonly trees: TestTree[];
  /** The errors from loading the file. */
  readonly errors: TestError[];
  /** The real path of the file. */
  readonly path: string;
  /** The classes that were declared while the file loaded, in it or in its imports. */
  readonly records: ClassRecord[];
  /** The test cases and suites that were declared. The list grows while the file's tests run. */
  readonly values: TestTree[];
  readonly leftToSubclasses: Constructor[];
  readonly mayHaveSubclasses?: boolean;
  /** With `compat`, the suite that holds the file's top-level hooks. */
  readonly root?: TestSuite;
}

export function isDeclaredIn({ callers }: { callers: readonly Position[] }, path: string): boolean {
  return callers.some(({ file }) => toPath(file) === path);
}

type Load = (owner: Owner) => Promise<{ exports: Exports }>;

/** Loads test files and finds their tests. */
export class Collector {
  /** Classes not yet assigned to a file. A test file that an earlier one has imported is not evaluated again. */
  private readonly unclaimed = new Set<ClassRecord>();
  compatRunner: CompatRunner | undefined;
  private checks: { file: string; test: TestCase }[] = [];

  readonly outerFixtures: OuterFixtureLoader;

  /** @param configFixtures The fixture classes of the config's lists, nearest first. */
  constructor(
    private readonly runner: ModuleRunner,
    private readonly run: Run,
    configFixtures: readonly (readonly Constructor[])[],
  ) {
    this.outerFixtures = new OuterFixtureLoader(runner, configFixtures, (...step) => this.load(...step));
    runner.loader.plugins.add(strayTestsPlugin);
  }

  /** Drops what is known of earlier files, because their modules will be evaluated again. */
  forgetEarlierFiles(): void {
    this.unclaimed.clear();
    this.checks = [];
    this.outerFixtures.forget();
    resetClassIds();
  }

  async collect(file: string): Promise<Collected> {
    const { runner, outerFixtures } = this;
    const records: ClassRecord[] = [];
    const values: TestTree[] = [];
    let path = absolutePath(file);
    let topLevel: TopLevelChecks | undefined;
    let root: TestSuite | undefined;
    listenForDeclarations((declared) => {
      if (isClassRecord(declared)) records.push(declared);
      else values.push(declared as TestTree);
      if (records.length + values.length > MAX_TESTS) throw tooManyTests('this file declares');
      runner.onProgress?.();
    });
    const load: Load = async (owner) => {
      path = realpathSync.native(path);
      // Clear an earlier file's exit code, or it would look like the result of a top-level run in this file.
      if (process.exitCode) process.exitCode = undefined;
      topLevel = new TopLevelChecks(owner, this.run.timeout, path, runner.onProgress);
      let loaded = { exports: {} };
      const importTests = async (): Promise<void> => {
        loaded = await withContext({ topLevel }, () => importFile(runner, path));
      };
      if (this.compatRunner) root = await this.compatRunner.collect(path, importTests);
      else await importTests();
      await topLevel.finished();
      return loaded;
    };
    const loadFolders = (): Promise<TestError[]> => outerFixtures.load(() => [...this.unclaimed, ...records]);
    const hasFolders = outerFixtures.select(file);
    // Another runner's file has no use for folder fixtures, and their imports would be evaluated before its mocks.
    const mayBeCompatFile = hasFolders && this.compatRunner && !importsDecotest(readIfPresent(path) ?? '');
    let errors = hasFolders && !mayBeCompatFile ? await loadFolders() : [];
    let exports: Exports | undefined;
    if (errors.length === 0)
      ({ exports, errors } = await this.load(`loading ${file}`, load, (found, loaded) => {
        if (loaded && topLevel) this.checks.push(...topLevel.takeTests(found));
      }));
    if (mayBeCompatFile && exports && mayHaveTestClass(exports, records)) {
      const folderErrors = await loadFolders();
      if (folderErrors.length > 0) [exports, errors] = [undefined, [...errors, ...folderErrors]];
    }
    // Keep listening: a case that a test's body creates may also never be run.
    listenForDeclarations((declared) => isClassRecord(declared) || values.push(declared as TestTree));
    for (const record of records) this.unclaimed.add(record);
    const own = [...this.unclaimed].filter((record) => isDeclaredIn(record, path));
    for (const record of own) this.unclaimed.delete(record);
    if (!exports) return { trees: [], errors, path, records: [], values: [], leftToSubclasses: [] };

    const checks = this.checks.filter((check) => check.file === path).map(({ test }) => test);
    this.checks = this.checks.filter((check) => check.file !== path);
    const { trees: exported, leftToSubclasses } = exportedTrees(exports, own, path, outerFixtures.current, (file) =>
      runner.executables.mayHaveKeyword(file, 'abstract'),
    );
    const trees = inOrderWritten([...checks, ...exported, ...(root?.children ?? [])], path);
    return {
      trees,
      root,
      errors,
      path,
      records: [...new Set([...own, ...records])],
      values,
      leftToSubclasses,
      mayHaveSubclasses: runner.executables.mayHaveKeyword(path, 'extends'),
    };
  }

  /**
   * Runs a module's top level. The host enforces the timeout, because only it can tell that loading makes progress.
   * @param claim May take errors out of the list, before they count as errors of the load.
   */
  async load(
    description: string,
    action: Load,
    claim?: (errors: TestError[], loaded: boolean) => void,
  ): Promise<{ exports?: Exports; errors: TestError[] }> {
    const { run } = this;
    const asyncContext = run.contextFor(description, { ignoresErrs: true });
    const stage = { phase: 'load', limitMs: 0, context: [description] } as const;
    const { value, errors } = await run.runDetached(() =>
      run.step(stage, asyncContext, () => action(asyncContext.owner)),
    );
    claim?.(errors, value !== undefined);
    errors.push(...asyncContext.owner.close());
    return {
      exports: (value as { exports: Exports } | undefined)?.exports,
      errors: errors.map((error) =>
        attributeToStage(error.kind === ErrorKind.Custom && !value ? error.with({ reason: 'load' }) : error, stage),
      ),
    };
  }
}
