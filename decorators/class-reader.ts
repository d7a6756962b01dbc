import type { Class, MethodDefinition, Node } from 'oxc-parser';
import type { Constants } from '../src/source/constants.js';
import type { Located, Resolved } from '../src/source/modules.js';
import { classesIn, isClassNode, keyOf } from '../src/source/nodes.js';
import type { SourceFile } from '../src/source/syntax.js';
import { memberId } from './metadata.js';

/** A decorator's options. Undefined if they cannot be read statically. */
export type Options = ReadonlyMap<string, Located> | undefined;

/** A test or a fixture, as its source describes it. */
export interface MethodShape {
  readonly owner: ClassShape;
  readonly node: MethodDefinition;
  readonly key: string;
  readonly isStatic: boolean;
  readonly role: 'test' | 'fixture';
  readonly options: Options;
  /** The argument of each `@cases`, and of each `@matrix`. */
  readonly cases: readonly Resolved[];
  readonly matrices: readonly Resolved[];
}

export interface ClassShape extends Located<Class> {
  base?: ClassShape;
  /** The class may have fixtures that static analysis cannot see, so an unknown name may still be valid. */
  isIncomplete: boolean;
  /** The options of the class's `@suite`, if it has one. */
  suite?: Options;
  readonly methods: MethodShape[];
  /** Methods with a custom decorator, which may make them fixtures. */
  readonly possibleFixtures: string[];
}

/** The class and its bases, nearest first. */
export function classChainOf(shape: ClassShape): ClassShape[] {
  return [shape, ...(shape.base ? classChainOf(shape.base) : [])];
}

/** The tests and fixtures of a class and its bases, with overrides replacing the methods that they override. */
export function effectiveMethods(shape: ClassShape | undefined): Map<string, MethodShape> {
  const methods = shape
    ? classChainOf(shape)
        .flatMap((level) => level.methods)
        .reverse()
    : [];
  return new Map(methods.map((method) => [memberId(method), method]));
}

/** Reads from the source what decotest's decorators would record. */
export class ClassReader {
  private readonly shapes = new Map<Class, ClassShape>();
  private readonly unfinished = new Set<ClassShape>();

  constructor(readonly constants: Constants) {}

  classOf(start: Resolved): ClassShape | undefined {
    const found = this.constants.syntax(start);
    if (!found) return undefined;
    const { node, source } = found;
    if (isClassNode(node)) return this.shapes.get(node) ?? this.read({ node, source });
    if (node.type !== 'CallExpression') return undefined;
    // A mixin or a factory: a function with one class in it, which may extend the argument.
    const callee = this.constants.syntax({ node: node.callee, source });
    const [made, ...others] = callee ? classesIn(callee.source, callee.node) : [];
    if (!callee || !made || others.length > 0 || !('params' in callee.node) || !Array.isArray(callee.node.params))
      return undefined;
    const { superClass } = made.node;
    const index = (callee.node.params as Node[]).findIndex(
      (param) => param.type === 'Identifier' && superClass?.type === 'Identifier' && param.name === superClass.name,
    );
    const argument = node.arguments[index];
    return argument ? this.read(made, { node: argument, source }) : this.classOf(made);
  }

  exportedClasses(module: SourceFile): ClassShape[] {
    return [...new Set(this.constants.modules.allExports(module).flatMap((resolved) => this.classOf(resolved) ?? []))];
  }

  /** The classes of a class's own `@suite({ fixtures })`, with undefined for any that cannot be resolved. */
  listedBy({ suite }: ClassShape): (ClassShape | undefined)[] {
    const items = suite?.has('fixtures') ? (this.constants.items(suite.get('fixtures')) ?? [undefined]) : [];
    return items.map((item) => this.classOf(item));
  }

  /** The classes, their bases, and whatever any of them lists in `@suite({ fixtures })`. */
  reachableFrom(shapes: readonly ClassShape[]): ClassShape[] {
    const reached = new Map(shapes.map((shape) => [shape.node, shape]));
    for (const shape of reached.values())
      for (const other of [...classChainOf(shape), ...this.listedBy(shape)]) if (other) reached.set(other.node, other);
    return [...reached.values()];
  }

  /** Returns the value of a method's option, or undefined if it cannot be read statically. */
  optionOf({ options }: MethodShape, name: string, fallback: unknown): unknown {
    return options?.has(name) ? this.constants.literal(options.get(name)) : options && fallback;
  }

  private read({ node, source }: Located<Class>, givenBase?: Located): ClassShape {
    // Compiled code has lost its decorators.
    const isCompiled = /\b__(esD|d)ecorate/.test(source.text) || /\.d\.[cm]?ts$/.test(source.file);
    const shape: ClassShape = { node, source, isIncomplete: isCompiled, methods: [], possibleFixtures: [] };
    if (!givenBase) this.shapes.set(node, shape);
    if (node.superClass) {
      this.unfinished.add(shape);
      const base = this.classOf(givenBase ?? { node: node.superClass, source });
      if (base && !this.unfinished.has(base)) shape.base = base;
      else shape.isIncomplete = true;
      this.unfinished.delete(shape);
    }
    const suite = this.decoratorsOf(node, source).find((use) => use?.name === 'suite');
    if (suite) shape.suite = this.optionsOf(suite.args);
    if (suite && !shape.suite) shape.isIncomplete = true;

    const inherited = effectiveMethods(shape.base);
    for (const member of node.body.body)
      if (member.type === 'MethodDefinition' && member.value.body) this.addMethod(shape, member, inherited);
    return shape;
  }

  private addMethod(owner: ClassShape, node: MethodDefinition, inherited: ReadonlyMap<string, MethodShape>): void {
    const uses = this.decoratorsOf(node, owner.source);
    const key = keyOf(node);
    if (key === undefined) {
      owner.isIncomplete ||= uses.length > 0;
      return;
    }
    const marker = uses.find((use) => use && /^(fixture|test|testWithFixtures)$/.test(use.name));
    const base = marker ? undefined : inherited.get(memberId({ key, isStatic: node.static }));
    const role = marker ? (marker.name === 'fixture' ? 'fixture' : 'test') : base?.role;
    if (!role) {
      if (uses.includes(undefined)) owner.possibleFixtures.push(key);
      return;
    }
    const tables = (name: string, fallback: readonly Resolved[] = []): readonly Resolved[] => {
      const own = uses.filter((use) => use?.name === name).map((use) => use?.args[0]);
      return own.length > 0 ? own : fallback;
    };
    const options = marker ? this.optionsOf(marker.args) : base?.options;
    owner.methods.push({
      owner,
      node,
      key,
      isStatic: node.static,
      role,
      options,
      cases: tables('cases', base?.cases),
      matrices: tables('matrix', base?.matrices),
    });
  }

  private decoratorsOf(
    { decorators }: Class | MethodDefinition,
    source: SourceFile,
  ): ReturnType<Constants['decotestUse']>[] {
    return decorators.map(({ expression }) => this.constants.decotestUse({ node: expression, source }));
  }

  private optionsOf([given]: Located[]): Options {
    return given ? this.constants.fields(given) : new Map();
  }
}
