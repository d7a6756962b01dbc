import type { FixtureLevel, OuterFixtures } from '../../../decorators/fixture-lookup.js';
import type { ClassRecord } from '../../../decorators/metadata.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import type { UnknownNameHint } from '../../../src/fixtures/catalog.js';
import { realPathOf } from '../../../src/platform/files.js';
import { projectRoot, relativePath } from '../../../src/source/location.js';
import type { Constructor } from '../../../src/values/kinds.js';
import { folderFixtureHints } from '../../config/folder-fixture-hints.js';
import { duplicateAmong, folderFixturesOf, folderOf } from '../../config/folder-fixtures.js';
import { importFile } from '../../modules/loader/import-file.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Exports } from '../../modules/loader/namespaces.js';
import { folderClasses } from './folder-classes.js';

/** Runs a module's top level as a step that the host supervises. */
type LoadStep = (description: string, action: () => Promise<{ exports: Exports }>) => Promise<{ errors: TestError[] }>;

interface LoadedFolder extends FixtureLevel<Constructor> {
  readonly errors: TestError[];
}

/** The folder fixtures of the current test file, followed by the config's fixtures. */
export class OuterFixtureLoader {
  private readonly loaded = new Map<string, LoadedFolder>();
  private readonly hintFor: (own: readonly string[]) => UnknownNameHint;
  private files: readonly string[] = [];

  /** @param configFixtures The config's lists, nearest first. */
  constructor(
    private readonly runner: ModuleRunner,
    private readonly configFixtures: readonly (readonly Constructor[])[],
    private readonly loadStep: LoadStep,
  ) {
    this.hintFor = folderFixtureHints(projectRoot, runner.loader.resolver);
  }

  get current(): OuterFixtures<Constructor> {
    const ofFolders = this.files.flatMap((file) => this.loaded.get(file) ?? []);
    const ofConfig = this.configFixtures.map((classes) => ({ source: 'the config', classes }));
    return { levels: [...ofFolders, ...ofConfig], hint: this.hintFor(this.files) };
  }

  /** Makes a test file the current one, and returns whether any folder fixtures apply to it. */
  select(testFile: string): boolean {
    this.files = folderFixturesOf(testFile);
    return this.files.length > 0;
  }

  /**
   * Loads the current file's folder fixtures, outermost first, and returns the errors of the first that is broken.
   * @param declared Returns the classes that have been declared so far.
   */
  async load(declared: () => ClassRecord[]): Promise<TestError[]> {
    const duplicate = duplicateAmong(this.files);
    if (duplicate) return [new TestError(ErrorKind.Custom, duplicate, { unlocated: true, reason: 'load' })];
    for (const file of this.files.toReversed()) {
      const folder = this.loaded.get(file) ?? (await this.loadFolder(file, declared));
      this.loaded.set(file, folder);
      if (folder.errors.length > 0) return folder.errors;
    }
    return [];
  }

  /** Drops the loaded classes, because their modules will be evaluated again. */
  forget(): void {
    this.loaded.clear();
  }

  private async loadFolder(file: string, declared: () => ClassRecord[]): Promise<LoadedFolder> {
    let classes: Constructor[] = [];
    const { errors } = await this.loadStep(`loading ${relativePath(file)}`, async () => {
      const path = realPathOf(file);
      const loaded = await importFile(this.runner, path);
      classes = folderClasses(path, loaded.exports, declared());
      return loaded;
    });
    return { source: folderOf(file), classes, errors };
  }
}
