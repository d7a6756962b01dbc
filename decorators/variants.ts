// Expands a method into its tests, from `@cases`, `@matrix` and its fixtures' `params`.
import { generatorError } from '../src/arguments/require.js';
import { formatCount, MAX_TESTS } from '../src/context/limits.js';
import { type InfoEntry, infoEntry } from '../src/errors/info.js';
import type { FixtureCatalog } from '../src/fixtures/catalog.js';
import type { FixtureDefinition, Need } from '../src/fixtures/definition.js';
import { brokenPlan, type FixturePlan, planFixtures } from '../src/fixtures/plan.js';
import { once } from '../src/platform/lazy.js';
import { Origin } from '../src/source/origin.js';
import { tooManyTests } from '../src/suites/tree.js';
import { show, showBriefly } from '../src/values/show.js';
import { didYouMean } from '../src/values/suggest.js';
import { declarationError, locateMember, memberSignature } from './class-fixtures.js';
import type { Member } from './members.js';
import { locateParameter, type Signature } from './parameters.js';

/** One of the tests that a method expands to. */
export interface Variant {
  /** The suffix of the test's name, such as `[1, 2]`. May be empty. */
  readonly suffix: string;
  readonly plan: FixturePlan;
  /** The values of the row and the matrix. */
  readonly given?: readonly unknown[];
  /** Set unless the test's name shows all those values. */
  readonly describeRow?: () => InfoEntry;
  /** Builds the method's arguments from the fixture values, the row and the matrix values. */
  readonly arrange?: (fixtures: unknown[]) => unknown[];
}

const MAX_VALUE_LENGTH = 60;

function label(value: unknown): string {
  return showBriefly(value, MAX_VALUE_LENGTH, { isPlain: true });
}

function rowEntry(row: readonly unknown[], axes: readonly string[], values: readonly unknown[]): InfoEntry {
  const all = [
    ...row,
    ...(axes.length > 0 ? [Object.fromEntries(axes.map((axis, index) => [axis, values[index]]))] : []),
  ];
  const shown = all.length === 1 ? all[0] : all;
  return infoEntry('row', shown, show(shown));
}

/** The Cartesian product. The last list varies fastest. */
function product<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);
}

function sizeOfProduct(lists: readonly (readonly unknown[])[]): number {
  return lists.reduce((size, { length }) => size * length, 1);
}

/** The axis of a matrix that a parameter takes its value from. */
export function axisOf({ name }: Need, axes: readonly string[]): string | undefined {
  return axes.find((axis) => axis === name) ?? axes.find((axis) => `_${axis}` === name);
}

export function unusedAxis(axis: string, key: string, needs: readonly Need[]): string {
  const advice =
    didYouMean(
      axis,
      needs.map(({ name }) => name),
    ) || '; add one, or take the name out';
  return `@matrix has \`${axis}\`, but \`${key}\` has no parameter of that name${advice}`;
}

/** Expands each method of one class into its tests. */
export class Variants {
  /** A cache of plans, since most tests of a class request the same few lists of fixtures. */
  private readonly planned = new Map<string, Variant[]>();
  private latest: { needs: readonly Need[]; variants: Variant[] } | undefined;

  private count = 0;

  constructor(private readonly catalog: FixtureCatalog) {}

  of(member: Member): Variant[] {
    try {
      const problem = generatorError(member.method);
      if (problem) throw declarationError(member, problem);
      const variants = member.cases || member.matrix ? this.ofTables(member) : this.ofMethod(member);
      this.requireUnderLimit(variants.length, member);
      this.count += variants.length;
      if (variants[0]?.plan.errors.length)
        return numberRepeats(variants.map((variant) => withParameterLocations(variant, member)));
      return variants.length > 1 ? numberRepeats(variants) : variants;
    } catch (thrown) {
      return [{ suffix: '', plan: brokenPlan(thrown) }];
    }
  }

  private ofMethod(member: Member): Variant[] {
    const { needs, pack } = memberSignature(member, member.test?.needs);
    const variants = this.ofNeeds(needs, member);
    return pack ? variants.map((variant) => ({ ...variant, arrange: pack })) : variants;
  }

  private ofTables(member: Member): Variant[] {
    const { cases = [{ row: [] }], matrix = {} } = member;
    const axes = Object.keys(matrix);
    const combinations = sizeOfProduct(Object.values(matrix));
    const cells = once(() =>
      Object.entries(matrix).map(([axis, values]) =>
        values.map((value) => ({ value, text: `${axis}=${label(value)}` })),
      ),
    );
    const byWidth = new Map<number, Signature>();
    return cases.flatMap(({ name, row }) => {
      const signature = byWidth.get(row.length) ?? memberSignature(member, member.test?.needs, row.length);
      const { needs, pack = (values) => values } = signature;
      byWidth.set(row.length, signature);
      const taken = needs.map((need) => axisOf(need, axes));
      const unused = axes.find((axis) => !taken.includes(axis));
      if (unused !== undefined) throw declarationError(member, unusedAxis(unused, member.key, needs));
      const ofFixtures = this.ofNeeds(
        needs.filter((_need, index) => taken[index] === undefined),
        member,
      );
      this.requireUnderLimit(cases.length * combinations * ofFixtures.length, member);
      const rowLabels = name === undefined ? Array.from(row, label) : [name];
      return product(cells()).flatMap((chosen) => {
        const values = chosen.map(({ value }) => value);
        const labels = [...rowLabels, ...chosen.map(({ text }) => text)];
        const arrange = (fixtures: unknown[]): unknown[] => [
          ...row,
          ...pack(taken.map((axis) => (axis === undefined ? fixtures.shift() : values[axes.indexOf(axis)]))),
        ];
        return ofFixtures.map(({ suffix, plan }) => ({
          suffix: `[${[...labels, ...(suffix ? [suffix.slice(1, -1)] : [])].join(', ')}]`,
          plan,
          given: [...row, ...values],
          describeRow:
            name !== undefined || labels.some((text) => /…$|\.\.\. \d+ more/.test(text))
              ? () => rowEntry(row, axes, values)
              : undefined,
          arrange,
        }));
      });
    });
  }

  /** Enforces `MAX_TESTS` before the tests are created, since creating a billion would never finish. */
  private requireUnderLimit(count: number, member: Member): void {
    if (this.count + count <= MAX_TESTS) return;
    const subject = `\`${member.key}\` stands for ${formatCount(count)} tests, which gives its class`;
    throw tooManyTests(subject, Origin.at(locateMember(member)));
  }

  private ofNeeds(needs: readonly Need[], member: Member): Variant[] {
    if (this.latest?.needs === needs) return this.latest.variants;
    const key = needs.map(({ name, optional }) => (optional ? `${name}?` : name)).join();
    if (!this.planned.has(key)) this.planned.set(key, this.ofParams(needs, member));
    this.latest = { needs, variants: this.planned.get(key) as Variant[] };
    return this.latest.variants;
  }

  private ofParams(needs: readonly Need[], member: Member): Variant[] {
    const plan = planFixtures(this.catalog, needs);
    const choices = plan.steps.flatMap(({ definition }) =>
      definition.params
        ? [definition.params.map((_value, index): [FixtureDefinition, number] => [definition, index])]
        : [],
    );
    if (choices.length === 0 || plan.errors.length > 0) return [{ suffix: '', plan }];
    this.requireUnderLimit(sizeOfProduct(choices), member);
    return product(choices).map((chosen) => ({
      suffix: `[${chosen.map(([{ name, params }, index]) => `${name}=${label(params?.[index])}`).join(', ')}]`,
      plan: planFixtures(this.catalog, needs, new Map(chosen)),
    }));
  }
}

/** Points unknown-fixture errors at this method's parameters. The plan cannot, because methods share plans. */
function withParameterLocations(variant: Variant, member: Member): Variant {
  const errors = variant.plan.errors.map((error) =>
    error.reason === 'unknown-fixture' && error.context.length === 0
      ? error.with({
          origin: new Origin([], false, () => locateParameter(member, member.level.site, error.fixture ?? '')),
        })
      : error,
  );
  return { ...variant, plan: { ...variant.plan, errors } };
}

/** Appends `#2`, `#3` and so on to variants whose values print the same. */
function numberRepeats(variants: readonly Variant[]): Variant[] {
  const uses = new Map<string, number>();
  return variants.map((variant) => {
    const count = (uses.get(variant.suffix) ?? 0) + 1;
    uses.set(variant.suffix, count);
    return count === 1 ? variant : { ...variant, suffix: `${variant.suffix} #${count}` };
  });
}
