import { generatorMistake } from '../src/context/require.js';
import type { FixtureCatalog } from '../src/fixtures/catalog.js';
import type { FixtureDefinition, Need } from '../src/fixtures/definition.js';
import { brokenPlan, type FixturePlan, planFixtures } from '../src/fixtures/plan.js';
import { showBriefly } from '../src/result/show.js';
import { didYouMean } from '../src/result/suggest.js';
import { misdeclared, needsOf } from './class-fixtures.js';
import type { Member } from './members.js';

/** One of the tests that a method stands for. */
export interface Variant {
  /** What follows the method's name: `[1, 2]`, or nothing. */
  readonly suffix: string;
  readonly plan: FixturePlan;
  /** Puts the values of the row and the matrix among the fixtures. */
  readonly arrange?: (fixtures: unknown[]) => unknown[];
}

const LONGEST_VALUE = 60;

function label(value: unknown): string {
  return showBriefly(value, LONGEST_VALUE);
}

/** Every way to take one from each list; the last list changes fastest. */
function product<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);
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

/** Works out the tests of each method of one class. */
export class Variants {
  /** Most tests of a class ask for the same few lists of fixtures. */
  private readonly planned = new Map<string, Variant[]>();
  private latest: { needs: readonly Need[]; variants: Variant[] } | undefined;

  constructor(private readonly catalog: FixtureCatalog) {}

  of(member: Member): Variant[] {
    try {
      const mistake = generatorMistake(member.method);
      if (mistake) throw misdeclared(member, mistake);
      const variants =
        member.cases || member.matrix ? this.ofTables(member) : this.ofNeeds(needsOf(member, member.test?.needs));
      return variants.length > 1 ? numberRepeats(variants) : variants;
    } catch (thrown) {
      return [{ suffix: '', plan: brokenPlan(thrown) }];
    }
  }

  private ofTables(member: Member): Variant[] {
    const { cases = [[]], matrix = {} } = member;
    const axes = Object.keys(matrix);
    return cases.flatMap((row) => {
      const needs = needsOf(member, member.test?.needs, row.length);
      const taken = needs.map((need) => axisOf(need, axes));
      const unused = axes.find((axis) => !taken.includes(axis));
      if (unused !== undefined) throw misdeclared(member, unusedAxis(unused, member.key, needs));
      const ofFixtures = this.ofNeeds(needs.filter((_need, index) => taken[index] === undefined));
      return product(Object.values(matrix)).flatMap((values) => {
        const labels = [...Array.from(row, label), ...axes.map((axis, index) => `${axis}=${label(values[index])}`)];
        const arrange = (fixtures: unknown[]): unknown[] => [
          ...row,
          ...taken.map((axis) => (axis === undefined ? fixtures.shift() : values[axes.indexOf(axis)])),
        ];
        return ofFixtures.map(({ suffix, plan }) => ({
          suffix: `[${[...labels, ...(suffix ? [suffix.slice(1, -1)] : [])].join(', ')}]`,
          plan,
          arrange,
        }));
      });
    });
  }

  private ofNeeds(needs: readonly Need[]): Variant[] {
    if (this.latest?.needs === needs) return this.latest.variants;
    const key = needs.map(({ name, optional }) => (optional ? `${name}?` : name)).join();
    if (!this.planned.has(key)) this.planned.set(key, this.ofParams(needs));
    this.latest = { needs, variants: this.planned.get(key) as Variant[] };
    return this.latest.variants;
  }

  private ofParams(needs: readonly Need[]): Variant[] {
    const plan = planFixtures(this.catalog, needs);
    const choices = plan.steps.flatMap(({ definition }) =>
      definition.params
        ? [definition.params.map((_value, index): [FixtureDefinition, number] => [definition, index])]
        : [],
    );
    if (choices.length === 0 || plan.errors.length > 0) return [{ suffix: '', plan }];
    return product(choices).map((chosen) => ({
      suffix: `[${chosen.map(([{ name, params }, index]) => `${name}=${label(params?.[index])}`).join(', ')}]`,
      plan: planFixtures(this.catalog, needs, new Map(chosen)),
    }));
  }
}

/** Values that print alike still get names of their own. */
function numberRepeats(variants: readonly Variant[]): Variant[] {
  const uses = new Map<string, number>();
  return variants.map((variant) => {
    const count = (uses.get(variant.suffix) ?? 0) + 1;
    uses.set(variant.suffix, count);
    return count === 1 ? variant : { ...variant, suffix: `${variant.suffix} #${count}` };
  });
}
