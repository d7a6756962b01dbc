import { resolve } from 'node:path';
import { HEADLINES } from '../../../src/errors/error-kind.js';
import { readSource } from '../../../src/source/syntax.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import { describeThrown, showBriefly } from '../../../src/values/show.js';
import { parseShard } from '../../config/shard.js';
import { UsageError } from '../../config/usage-error.js';
import { countTests, type ReportData } from '../../events/report.js';

type Holds = (value: unknown) => boolean;

const text: Holds = (value) => typeof value === 'string';
const number: Holds = Number.isFinite;
const optional =
  (holds: Holds): Holds =>
  (value) =>
    value === undefined || holds(value);
const list =
  (holds: Holds): Holds =>
  (value) =>
    Array.isArray(value) && value.every(holds);
const record =
  (holds: Holds): Holds =>
  (value) =>
    isPlainObject(value) && Object.values(value).every(holds);
const keyOf =
  (holder: object): Holds =>
  (value) =>
    text(value) && Object.hasOwn(holder, value as string);
const shape =
  (fields: Record<string, Holds>): Holds =>
  (value) =>
    isPlainObject(value) && Object.entries(fields).every(([key, holds]) => holds(value[key]));

const LOCATION = shape({ file: text, line: number, column: number });

const ERRORS = list(
  shape({
    kind: keyOf(HEADLINES),
    message: text,
    rendered: text,
    context: list(text),
    frames: list(text),
    info: list(shape({ name: text, value: text })),
    location: optional(LOCATION),
    fields: optional(record(text)),
    causes: optional(
      list(shape({ message: text, frames: list(text), location: optional(LOCATION), fields: optional(record(text)) })),
    ),
  }),
);

const DOUBT = { code: text, message: text, fix: text, location: optional(LOCATION) };

const NUMBERS = record(number);
const COUNTS = shape({
  statementMap: record(isPlainObject),
  fnMap: record(isPlainObject),
  branchMap: record(isPlainObject),
  s: NUMBERS,
  f: NUMBERS,
  b: record(list(number)),
});
const GRAPH = shape({ needs: list(number), fixtures: list(shape({ name: text, needs: list(number) })) });

const FIELDS: Record<string, Holds> = {
  ok: (value) => typeof value === 'boolean',
  durationMs: number,
  tests: list(
    shape({
      id: text,
      file: optional(text),
      name: text,
      suite: list(text),
      status: keyOf(countTests([])),
      durationMs: number,
      output: text,
      errors: ERRORS,
      retriedErrors: optional(ERRORS),
      doubts: optional(list(shape(DOUBT))),
      fixtureGraph: optional(GRAPH),
    }),
  ),
  errors: ERRORS,
  doubts: optional(list(shape({ ...DOUBT, tests: list(text) }))),
  warnings: optional(list(text)),
  files: optional(list(shape({ file: text, durationMs: number }))),
  fixtures: optional(list(shape({ name: text, setupMs: number, teardownMs: number }))),
  coverage: optional(
    shape({
      shard: optional(
        shape({
          counts: record(COUNTS),
          digests: record(text),
          unloaded: list(text),
          problems: list(text),
          thresholds: optional(NUMBERS),
        }),
      ),
    }),
  ),
  shard: optional((value) => isPlainObject(value) && parseShard(`${value.index}/${value.count}`) !== undefined),
};

/** Reads what the `json` reporter wrote. */
export function readReport(file: string, root: string): ReportData {
  const refusal = (why: string, advice = 'write one with --reporter json=FILE'): UsageError =>
    new UsageError(`cannot use ${file} as a report: ${why}; ${advice}`);
  let report: unknown;
  try {
    report = JSON.parse(readSource(resolve(root, file)));
  } catch (thrown) {
    throw refusal(describeThrown(thrown));
  }
  if (!isPlainObject(report) || typeof report.version !== 'number') throw refusal("it is not one of decotest's");
  if (report.version !== 1)
    throw refusal(
      `it has version ${showBriefly(report.version)}, and this decotest reads version 1`,
      'upgrade decotest',
    );
  const [damaged] = Object.entries(FIELDS).find(([key, holds]) => !holds(report[key])) ?? [];
  if (damaged) throw refusal(`its \`${damaged}\` is missing or damaged`);
  return withReasons(report as unknown as ReportData);
}

/** Reports from decotest 0.1.0 have no `reason`, so it is derived from the message. */
function withReasons(report: ReportData): ReportData {
  for (const error of report.errors)
    if (error.file === undefined && error.message.startsWith('no test ran: ')) error.reason ??= 'nothing-ran';
  return report;
}
