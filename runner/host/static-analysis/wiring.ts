import {
  type ClassReader,
  type ClassShape,
  classChainOf,
  effectiveMethods,
  type MethodShape,
} from '../../../decorators/class-reader.js';
import { buildCatalog, type Declarations, type OuterFixtures } from '../../../decorators/fixture-lookup.js';
import type { Doubt } from '../../../src/context/doubt.js';
import { ambiguousFixtures } from '../../../src/fixtures/ambiguity.js';
import type { FixtureCatalog } from '../../../src/fixtures/catalog.js';
import { type FixtureDefinition, type FixtureScope, SCOPES } from '../../../src/fixtures/definition.js';
import { type FixturePlan, planFixtures } from '../../../src/fixtures/plan.js';
import { once } from '../../../src/platform/lazy.js';
import type { Located } from '../../../src/source/modules.js';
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
  readonly slot: Parameter & { readonly name?: string };
  readonly provider: string;
  readonly given: BoundMethod | Located | ComputedTable | { readonly builtIn: string };
  /** A message to report instead of the compiler's. */
  readonly mismatchMessage?: string;
}

export interface Findings {
  readonly problems: Problem[];
  readonly injections: Injection[];
  /** The doubts about the fixtures that a test uses. */
  readonly doubts?: Doubt[];
}

/** The fixtures that one class can see, wired by the catalog and the planner that a run uses. */
export class Wiring {
  /** Whether the class may have fixtures that static analysis cannot see. */
  isIncomplete: boolean;
  readonly uses = new Map<FixtureDefinition, BoundMethod>();
  private readonly catalog: FixtureCatalog;
  private readonly possibleFixtures: string[] = [];

  constructor(
    private readonly shape: ClassShape,
    outer: OuterFixtures<ClassShape | undefined>,
    private readonly reader: ClassReader,
  ) {
    this.isIncomplete = false;
    this.catalog = buildCatalog(shape, outer, (included) => this.declarationsOf(included));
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
    const plan = planFixtures(this.catalog, parameters.needs);
    const deeper = this.checkPlan(plan, reached);
    return {
      problems: [...own.problems, ...deeper.problems],
      injections: [...own.injections, ...deeper.injections],
      // A fixture that cannot be seen may override both of those that tie.
      doubts: this.isIncomplete
        ? []
        : ambiguousFixtures(this.catalog, plan).map(({ origin, ...doubt }) => ({
            ...doubt,
            location: origin.location,
          })),
    };
  }

  checkFixture(name: string): Findings {
    return this.checkPlan(planFixtures(this.catalog, [{ name }]), new Set());
  }

  private checkPlan({ steps, errors }: FixturePlan, reached: Set<MethodShape>): Findings {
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

  private declarationsOf(shape: ClassShape | undefined): Declarations<ClassShape | undefined>[] {
    this.isIncomplete ||= shape === undefined;
    if (!shape) return [];
    const effective = new Set(effectiveMethods(shape).values());
    return classChainOf(shape).map((level) => {
      this.isIncomplete ||= level.isIncomplete;
      this.possibleFixtures.push(...level.possibleFixtures);
      const fixtures = level.methods
        .filter(({ role }) => role === 'fixture')
        .flatMap((method) => this.define({ method, through: effective.has(method) ? shape : level }) ?? []);
      return { id: level.node, name: level.node.id?.name, fixtures, listed: this.reader.listedBy(level) };
    });
  }

  private define(use: BoundMethod): FixtureDefinition | undefined {
    const { key, node, owner } = use.method;
    const option = (name: string, fallback: unknown): unknown => this.reader.optionOf(use.method, name, fallback);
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
