import type { Node } from 'oxc-parser';
import type { MethodShape } from '../../../decorators/class-reader.js';
import { axisOf, unusedAxis } from '../../../decorators/variants.js';
import { parameterOf } from '../../../decorators/written-parameters.js';
import type { Need } from '../../../src/fixtures/definition.js';
import { type Constants, isLocated } from '../../../src/source/constants.js';
import { type Location, toLocation } from '../../../src/source/location.js';
import type { Located } from '../../../src/source/modules.js';

export interface Problem {
  readonly location: Location | undefined;
  readonly message: string;
  /** A note says what could not be checked, and does not fail the check. */
  readonly isNote?: boolean;
}

/** One parameter of a test or a fixture. */
export interface Parameter {
  readonly index: number;
  /** The key within the parameter, if it is destructured. */
  readonly key?: string;
  readonly label: string;
  readonly location: Location;
}

/** A table known only by its type. `part` selects an item, a row's cell, or whether every row has that cell. */
export interface ComputedTable {
  readonly table: Located;
  readonly part: 'Item' | 'Cell' | 'Covers';
}

/** Where a method's arguments come from. */
export interface Parameters {
  readonly needs: (Need & Parameter)[];
  /** The values that `@cases`, `@matrix` and `params` supply. */
  readonly values: (Parameter & { value: Located | ComputedTable; provider: string; mismatchMessage?: string })[];
  readonly problems: Problem[];
}

export function locationOf({ node, source }: Located): Location {
  return toLocation(source.positionOf(node.start));
}

/** @param isFixture Used to guess where a table's parameters end if its rows cannot be read statically. */
export function parametersOf(
  method: MethodShape,
  constants: Constants,
  isFixture: (name: string) => boolean,
): Parameters {
  const {
    options,
    owner: { source },
    key,
  } = method;
  const found: Parameters = { needs: [], values: [], problems: [] };
  const listed = options?.has('needs') ? constants.items(options.get('needs')) : undefined;
  const axes = method.matrices.map((matrix) => constants.fields(matrix));
  if (!options || (options.has('needs') && !listed?.every((item) => typeof constants.literal(item) === 'string'))) {
    const message = `the options of \`${key}\` are not spelled out, so its parameters were not checked`;
    return { ...found, problems: [{ location: locationOf({ node: method.node.key, source }), message, isNote: true }] };
  }

  const written = method.node.value.params
    .filter((node) => !(node.type === 'Identifier' && node.name === 'this'))
    .map((node: Node, index) => {
      const { name, optional, rest, keys } = parameterOf(node);
      const label = name === undefined ? `parameter ${index + 1}` : `parameter \`${name}\``;
      const fields = keys?.map((key) => ({
        ...key,
        index,
        key: key.name,
        label: key.name === undefined ? label : `\`${key.name}\``,
        location: toLocation(source.positionOf(key.start ?? node.start)),
      }));
      return { name, index, label, optional, fields, isRest: rest, location: locationOf({ node, source }) };
    });
  const rows = method.cases
    .flatMap((table) => constants.items(table) ?? [...(constants.fields(table)?.values() ?? [undefined])])
    .map((row) => row && valuesIn(row, constants));
  const firstFixture = written.findIndex(
    (one) => one.index > 0 && (one.fields ?? [one]).some(({ name }) => name !== undefined && isFixture(name)),
  );
  const guess = listed ? written.length - listed.length : firstFixture < 0 ? written.length : firstFixture;
  const widths = rows.flatMap((row) => row?.length ?? []);
  const leading = widths.length > 0 ? Math.min(...widths) : rows.length > 0 ? guess : 0;
  for (const row of rows) {
    for (const [index, value] of row?.entries() ?? []) {
      const slot = written[index];
      if (slot) found.values.push({ ...slot, value, provider: '@cases' });
    }
  }

  for (const table of widths.length === 0 ? method.cases.filter(isLocated) : []) {
    for (const slot of written.slice(0, leading).filter(({ isRest }) => !isRest)) {
      const mismatchMessage = `unknown fixture \`${slot.name}\`, and the rows of @cases have no value for it`;
      found.values.push({ ...slot, value: { table, part: 'Cell' }, provider: '@cases' });
      if (!slot.optional)
        found.values.push({ ...slot, value: { table, part: 'Covers' }, provider: '@cases', mismatchMessage });
    }
  }

  const named: (Parameter & { name?: string; optional?: boolean })[] = listed
    ? listed.map((item, offset) => ({
        label: `parameter ${leading + offset + 1}`,
        location: locationOf(item),
        ...written[leading + offset],
        index: leading + offset,
        name: constants.literal(item) as string,
        optional: false,
      }))
    : written
        .slice(leading)
        .flatMap((one): (Parameter & { name?: string; optional?: boolean })[] => one.fields ?? [one]);
  const matrix = new Map(axes.flatMap((fields) => [...(fields ?? [])]));
  const needs = named.filter((slot): slot is typeof slot & { name: string } => slot.name !== undefined);
  for (const { name, label, location } of named) {
    if (name === undefined)
      found.problems.push({
        location,
        message: `cannot tell which fixture ${label} of \`${key}\` takes; name them all in { needs: […] }`,
      });
  }
  for (const need of needs) {
    const axis = axisOf(need, [...matrix.keys()]);
    const isParam = method.role === 'fixture' && options.has('params') && /^_?param$/.test(need.name);
    const list = isParam ? options.get('params') : axis === undefined ? undefined : matrix.get(axis);
    for (const value of constants.items(list) ?? (list ? [{ table: list, part: 'Item' } as const] : []))
      found.values.push({ ...need, value, provider: isParam ? '`params`' : '@matrix' });
    if (!list && (!axes.includes(undefined) || isFixture(need.name))) found.needs.push(need);
  }
  for (const [axis, values] of matrix) {
    if (!needs.some((need) => axisOf(need, [axis])))
      found.problems.push({ location: locationOf(values), message: unusedAxis(axis, key, needs) });
  }
  return found;
}

/** The values in a table row. A literal that is not an array counts as one value. */
function valuesIn(row: Located, constants: Constants): Located[] | undefined {
  const type = constants.syntax(row)?.node.type ?? '';
  return /^(Literal|TemplateLiteral|(Object|Unary|Function|ArrowFunction)Expression)$/.test(type)
    ? [row]
    : constants.items(row);
}
