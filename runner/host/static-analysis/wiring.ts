import { BUILT_INS } from '../../../src/fixtures/built-ins/index.js';
import { FixtureCatalog } from '../../../src/fixtures/catalog.js';
import { type FixtureDefinition, type FixtureScope, type Need, SCOPES } from '../../../src/fixtures/definition.js';
import { planFixtures } from '../../../src/fixtures/plan.js';
import { once } from '../../../src/platform/lazy.js';
import { type ClassReader, type ClassShape, classChainOf, effectiveMethods, type MethodShape } from './classes.js';
import type { Located } from './modules.js';
import {
  type ComputedTable,
  locationOf,
  type Parameter,
  type Parameters,
  type Problem,
  parametersOf,
} from './parameters.js';

/** A method as seen through one class, which supplies the type arguments of a generic base. */
export interface BoundMethod {
  readonly method: MethodShape;
  readonly through: ClassShape;
}

/** A parameter and the value that it receives, for the type checker to compare. */
export interface Injection {
  readonly consumer: BoundMethod;
  readonly slot: Parameter;
  readonly provider: string;
  readonly given: BoundMethod | Located | ComputedTable | { readonly builtIn: string };
  /** A message to report instead of the compiler's. */
  readonly mismatchMessage?: string;
}

export interface Findings {
  readonly problems: Problem[];
  readonly injections: Injection[];
}

/** The fixtures that one class can see, wired by the catalog and the planner that a run uses. */
export class Wiring {
  /** Whether the class may have fixtures that static analysis cannot see. */
  isIncomplete: boolean;
  readonly uses = new Map<FixtureDefinition, BoundMethod>();
  private readonly catalog: FixtureCatalog;
  private readonly layers: FixtureDefinition[][] = [];
  private readonly included = new Set<ClassShape>();
  private readonly possibleFixtures: string[] = [];

  constructor(
    private readonly shape: ClassShape,
    configured: readonly (ClassShape | undefined)[],
    private readonly reader: ClassReader,
  ) {
    this.isIncomplete = false;
    for (const included of [shape, ...configured]) this.include(included);
    this.catalog = new FixtureCatalog([...this.layers, BUILT_INS]);
  }

  get tests(): BoundMethod[] {
    return [...effectiveMethods(this.shape).values()]
      .filter(({ role }) => role === 'test')
      .map((method) => ({ method, through: this.shape }));
  }

  /** Checks a test and the fixtures that it depends on, and adds those fixtures to `reached`. */
  checkTest(test: BoundMethod, reached: Set<MethodShape>): Findings {
    const parameters = this.parametersOf(test);
    const own = this.checkMethod(test, parameters);
    const deeper = this.checkNeeds(parameters.needs, reached);
    return { problems: [...own.problems, ...deeper.problems], injections: [...own.injections, ...deeper.injections] };
  }

  checkNeeds(needs: readonly Need[], reached: Set<MethodShape>): Findings {
    const { steps, errors } = planFixtures(this.catalog, needs);
    // A fixture that cannot be seen may be the one that is missing, or the one that an override asks for.
    const isCertain = ({ reason, fixture = '' }: (typeof errors)[number]): boolean =>
      (reason !== 'unknown-fixture' && reason !== 'fixture-needs-itself') ||
      !(this.isIncomplete || this.possibleFixtures.includes(fixture.replace(/^_/, '')));
    const findings: Findings = {
      problems: errors.filter(isCertain).map(({ location, message }) => ({ location, message })),
      injections: [],
    };
    for (const { definition } of steps) {
      const use = this.uses.get(definition);
      if (!use) continue;
      reached.add(use.method);
      const { problems, injections } = this.checkMethod(use, this.parametersOf(use), definition);
      findings.problems.push(...problems);
      findings.injections.push(...injections);
    }
    return findings;
  }

  private checkMethod(
    consumer: BoundMethod,
    { needs, values, problems }: Parameters,
    asker?: FixtureDefinition,
  ): Findings {
    const ofFixtures = needs.flatMap((need): Injection | [] => {
      const definition = this.catalog.find(need.name, asker);
      const use = definition && this.uses.get(definition);
      // A fixture that cannot be seen may override a built-in.
      if (!definition || definition === asker || (!use && this.isIncomplete)) return [];
      return {
        consumer,
        slot: need,
        provider: `fixture \`${definition.name}\``,
        given: use ?? { builtIn: definition.name },
      };
    });
    return {
      problems,
      injections: [
        ...ofFixtures,
        ...values.map(({ value, provider, mismatchMessage, ...slot }) => ({
          consumer,
          slot,
          provider,
          mismatchMessage,
          given: value,
        })),
      ],
    };
  }

  private parametersOf({ method }: BoundMethod): Parameters {
    return parametersOf(method, this.reader.constants, (name) => this.catalog.find(name) !== undefined);
  }

  /** Adds a class's fixtures to the layers, in the same order as `catalogOf`. */
  private include(shape: ClassShape | undefined): void {
    this.isIncomplete ||= shape === undefined;
    if (!shape || this.included.has(shape)) return;
    this.included.add(shape);
    const chain = classChainOf(shape);
    const effective = new Set(effectiveMethods(shape).values());
    for (const level of chain) {
      this.isIncomplete ||= level.isIncomplete;
      this.possibleFixtures.push(...level.possibleFixtures);
      const fixtures = level.methods.filter(({ role }) => role === 'fixture');
      this.layers.push(
        fixtures.flatMap((method) => this.define({ method, through: effective.has(method) ? shape : level }) ?? []),
      );
    }
    for (const { suite } of chain) {
      const listed = suite?.has('fixtures') ? (this.reader.constants.items(suite.get('fixtures')) ?? [undefined]) : [];
      for (const item of listed) this.include(this.reader.classOf(item));
    }
  }

  private define(use: BoundMethod): FixtureDefinition | undefined {
    const { options, key, node, owner } = use.method;
    const option = (name: string, fallback: unknown): unknown =>
      options?.has(name) ? this.reader.constants.literal(options.get(name)) : options && fallback;
    const [name, scope] = [option('name', key), option('scope', 'test') as FixtureScope];
    if (typeof name !== 'string' || !SCOPES.includes(scope)) {
      this.isIncomplete = true;
      return undefined;
    }
    const definition: FixtureDefinition = {
      name,
      scope,
      identity: `${owner.source.file}:${node.start}`,
      auto: option('auto', undefined) as boolean | undefined,
      needs: once(() => this.parametersOf(use).needs),
      create: () => undefined,
      locate: () => locationOf({ node: node.key, source: owner.source }),
    };
    this.uses.set(definition, use);
    return definition;
  }
}
