// Reads the folder fixtures from their source, and reports the errors in those files that a run would.
import type { ClassReader, ClassShape, MethodShape } from '../../../decorators/class-reader.js';
import type { FixtureLevel, OuterFixtures } from '../../../decorators/fixture-lookup.js';
import type { UnknownNameHint } from '../../../src/fixtures/catalog.js';
import { realPathOf } from '../../../src/platform/files.js';
import { toLocation } from '../../../src/source/location.js';
import type { ImportResolver, Resolved } from '../../../src/source/modules.js';
import { classesIn } from '../../../src/source/nodes.js';
import type { SourceFile } from '../../../src/source/syntax.js';
import { folderFixtureHints } from '../../config/folder-fixture-hints.js';
import {
  duplicateAmong,
  FOLDER_FIXTURE_ERRORS,
  folderFixturesOf,
  folderOf,
  forgetFolderFixtures,
} from '../../config/folder-fixtures.js';
import { locationOf, type Problem } from './parameters.js';
import { topLevelName } from './type-assertions.js';

/** Undefined stands for classes that static analysis cannot see. */
type Classes = readonly (ClassShape | undefined)[];

export class OuterFixtureReader {
  readonly problems: Problem[] = [];
  private readonly folders = new Map<string, FixtureLevel<ClassShape | undefined>>();
  private readonly hintFor: (own: readonly string[]) => UnknownNameHint;

  constructor(
    private readonly root: string,
    private readonly reader: ClassReader,
    resolver: ImportResolver,
  ) {
    forgetFolderFixtures();
    this.hintFor = folderFixtureHints(root, resolver);
  }

  /** @param configFixtures The classes of the config's lists, nearest first. */
  of(testFile: string, configFixtures: readonly Classes[]): OuterFixtures<ClassShape | undefined> {
    const files = folderFixturesOf(testFile, this.root);
    const duplicate = duplicateAmong(files);
    if (duplicate) this.problems.push({ location: undefined, message: duplicate });
    const ofConfig = configFixtures.map((classes) => ({ source: 'the config', classes }));
    return { levels: [...files.map((file) => this.levelOf(file)), ...ofConfig], hint: this.hintFor(files) };
  }

  private levelOf(file: string): FixtureLevel<ClassShape | undefined> {
    let level = this.folders.get(file);
    if (!level) {
      const source = this.reader.constants.modules.read(realPathOf(file));
      level = { source: folderOf(file), classes: source ? this.classesOf(source) : [undefined] };
      this.folders.set(file, level);
    }
    return level;
  }

  private classesOf(source: SourceFile): Classes {
    const { reader, problems } = this;
    const { constants } = reader;
    const { syntaxError, file } = source;
    if (syntaxError) {
      problems.push({ location: toLocation(source.positionOf(syntaxError.offset)), message: syntaxError.message });
      return [undefined];
    }
    const exported = reader.exportedClasses(source);
    const reached = reader.reachableFrom(exported);
    const isKnown =
      !constants.modules.hasHiddenExports(source) &&
      reached.every((shape) => !shape.isIncomplete && !reader.listedBy(shape).includes(undefined));
    const before = problems.length;
    for (const written of classesIn(source)) {
      const shape = reader.classOf(written);
      if (
        !shape ||
        topLevelName(shape.node, source) === undefined ||
        constants.literal(shape.suite?.get('abstract')) === true
      )
        continue;
      const [test, fixture] = [firstMethod(shape, 'test'), firstMethod(shape, 'fixture')];
      if (test) this.report(test, FOLDER_FIXTURE_ERRORS.hasTests(file));
      else if (fixture && isKnown && !reached.some(({ node }) => node === shape.node))
        this.report(fixture, FOLDER_FIXTURE_ERRORS.notExported(file, written.name ?? 'without a name'));
    }
    if (!isKnown || problems.length > before) return [...exported, undefined];
    if (reached.some((shape) => firstMethod(shape, 'fixture') || shape.possibleFixtures.length > 0)) return exported;
    // A call or an import from a package may be a class that static analysis cannot follow.
    const mayBeClass = (resolved: Resolved): boolean => {
      const type = constants.syntax(resolved)?.node.type;
      return type === undefined || type === 'CallExpression' || type === 'AwaitExpression';
    };
    if (!constants.modules.allExports(source).some(mayBeClass))
      problems.push({ location: toLocation(source.positionOf(0)), message: FOLDER_FIXTURE_ERRORS.noClass(file) });
    return [undefined];
  }

  private report({ node, owner }: MethodShape, message: string): void {
    this.problems.push({ location: locationOf({ node: node.key, source: owner.source }), message });
  }
}

function firstMethod({ methods }: ClassShape, role: MethodShape['role']): MethodShape | undefined {
  return methods.find((method) => method.role === role);
}
