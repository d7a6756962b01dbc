import { realpathSync } from 'node:fs';
import { classSuite, isDecorated } from '../../decorators/class-suite.js';
import { type ClassRecord, isClassRecord, ownRecord } from '../../decorators/metadata.js';
import { isClass } from '../../decorators/target.js';
import { shared } from '../../src/context/shared.js';
import type { Constructor } from '../../src/context/values.js';
import { blame } from '../../src/fixtures/stage.js';
import type { TestError } from '../../src/result/test-error.js';
import { absolutePath } from '../../src/source/location.js';
import { toPath } from '../../src/source/stack.js';
import type { TestTree } from '../../src/suites/tree.js';
import type { Run } from '../engine/run.js';
import type { Loader } from '../loader/loader.js';
import { type Exports, importFile } from './import-file.js';

export interface Collected {
  readonly trees: TestTree[];
  /** The file did not load. */
  readonly errors: TestError[];
  /** The real path of the file. */
  readonly path: string;
  /** The classes that were declared while it loaded, in it or in what it imports. */
  readonly records: ClassRecord[];
}

export function isDeclaredIn({ callers }: ClassRecord, path: string): boolean {
  return callers.some(({ file }) => toPath(file) === path);
}

/** Loads test files and finds their tests. */
export class Collector {
  /** The fixture classes of the settings. */
  configured: Constructor[] = [];
  /** A test file may have been imported by an earlier one, and is not evaluated again. */
  private readonly foreign = new Set<ClassRecord>();

  constructor(
    private readonly loader: Loader,
    private readonly run: Run,
  ) {}

  async collect(file: string): Promise<Collected> {
    const records: ClassRecord[] = [];
    let path = absolutePath(file);
    shared.onDeclared = (declared) => isClassRecord(declared) && records.push(declared);
    const { exports, errors } = await this.load(`loading ${file}`, () => {
      path = realpathSync.native(path);
      return importFile(this.loader, path);
    });
    shared.onDeclared = undefined;
    for (const record of records) this.foreign.add(record);
    const own = [...this.foreign].filter((record) => isDeclaredIn(record, path));
    for (const record of own) this.foreign.delete(record);
    if (!exports) return { trees: [], errors, path, records: [] };
    return { trees: this.treesOf(exports, own), errors, path, records: [...new Set([...own, ...records])] };
  }

  /** Runs a module's top level. The host keeps the time, because only it can tell that loading still gets on. */
  async load(
    doing: string,
    action: () => Promise<{ exports: Exports }>,
  ): Promise<{ exports?: Exports; errors: TestError[] }> {
    const extent = this.run.extentFor(doing);
    extent.ledger.forgivesErrs = true;
    const stage = { phase: 'load', limitMs: 0, context: [doing] } as const;
    const { value, errors } = await this.run.step(stage, extent, action);
    extent.ledger.closed = true;
    return {
      exports: (value as { exports: Exports } | undefined)?.exports,
      errors: errors.map((error) => blame(error, stage)),
    };
  }

  private treesOf(exports: Exports, own: readonly ClassRecord[]): TestTree[] {
    const classes = new Set([
      ...Object.values(exports).filter(isClass),
      ...own.flatMap(({ suite, type }) => (suite && type) || []),
    ]);
    const runnable = [...classes].filter((type) => isDecorated(type) && !ownRecord(type)?.suite?.abstract);
    for (const type of classes) {
      const record = ownRecord(type);
      if (record) record.reached = true;
    }
    return runnable.map((type) => classSuite(type, this.configured)).sort((a, b) => a.order - b.order);
  }
}
