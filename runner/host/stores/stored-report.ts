import { resolve } from 'node:path';
import { HEADLINES } from '../../../src/errors/error-kind.js';
import { readSource } from '../../../src/source/syntax.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import { describeThrown, showBriefly } from '../../../src/values/show.js';
import { coverageReporterProblem } from '../../config/coverage.js';
import { parseShard } from '../../config/shard.js';
import { UsageError } from '../../config/usage-error.js';
import { countTests, type ReportData } from '../../events/report.js';

type Validator = (value: unknown) => boolean;

const string: Validator = (value) => typeof value === 'string';
const number: Validator = Number.isFinite;
const optional =
  (isValid: Validator): Validator =>
  (value) =>
    value === undefined || isValid(value);
const list =
  (isValid: Validator): Validator =>
  (value) =>
    Array.isArray(value) && value.every(isValid);
const record =
  (isValid: Validator): Validator =>
  (value) =>
    isPlainObject(value) && Object.values(value).every(isValid);
const keyOf =
  (holder: object): Validator =>
  (value) =>
    string(value) && Object.hasOwn(holder, value as string);
const shape =
  (fields: Record<string, Validator>): Validator =>
  (value) =>
    isPlainObject(value) && Object.entries(fields).every(([key, isValid]) => isValid(value[key]));

const LOCATION = shape({ file: string, line: number, column: number });

const ERRORS = list(
  shape({
    kind: keyOf(HEADLINES),
    message: string,
    rendered: string,
    context: list(string),
    frames: list(string),
    info: list(shape({ name: string, value: string })),
    location: optional(LOCATION),
    fields: optional(record(string)),
    causes: optional(
      list(
        shape({
          message: string,
          frames: list(string),
          location: optional(LOCATION),
          fields: optional(record(string)),
        }),
      ),
    ),
  }),
);

const DOUBT = { code: string, message: string, fix: string, location: optional(LOCATION) };

const NUMBERS = record(number);
const COUNTS = shape({
  statementMap: record(isPlainObject),
  fnMap: record(isPlainObject),
  branchMap: record(isPlainObject),
  s: NUMBERS,
  f: NUMBERS,
  b: record(list(number)),
});
const GRAPH = shape({ needs: list(number), fixtures: list(shape({ name: string, needs: list(number) })) });

const SHARD_INPUTS = shape({
  filters: optional(list(string)),
  sources: optional(record(string)),
  tree: optional(string),
});

const FIELDS: Record<string, Validator> = {
  ok: (value) => typeof value === 'boolean',
  durationMs: number,
  tests: list(
    shape({
      id: string,
      file: optional(string),
      project: optional(string),
      label: optional(string),
      name: string,
      suite: list(string),
      status: keyOf(countTests([])),
      durationMs: number,
      output: string,
      errors: ERRORS,
      retriedErrors: optional(ERRORS),
      doubts: optional(list(shape(DOUBT))),
      fixtureGraph: optional(GRAPH),
    }),
  ),
  errors: ERRORS,
  doubts: optional(list(shape({ ...DOUBT, tests: list(string) }))),
  warnings: optional(list(string)),
  files: optional(list(shape({ file: string, durationMs: number }))),
  fixtures: optional(list(shape({ name: string, setupMs: number, teardownMs: number }))),
  coverage: optional(
    shape({
      shard: optional(
        shape({
          counts: record(COUNTS),
          digests: record(string),
          unloaded: list(string),
          problems: list(string),
          thresholds: optional(record((value) => number(value) || NUMBERS(value))),
          reporters: optional(list((value) => coverageReporterProblem(value) === undefined)),
        }),
      ),
    }),
  ),
  shard: optional(
    (value) => isPlainObject(value) && parseShard(`${value.index}/${value.count}`) !== undefined && SHARD_INPUTS(value),
  ),
};

/** Reads what the `json` reporter wrote. */
export function readReport(file: string, root: string): ReportData {
  const invalidReport = (why: string, advice = 'write one with --reporter json=FILE'): UsageError =>
    new UsageError(`cannot use ${file} as a report: ${why}; ${advice}`);
  let report: unknown;
  try {
    const text = readSource(resolve(root, file));
    report = text === '' ? undefined : JSON.parse(text);
  } catch (thrown) {
    throw invalidReport(describeThrown(thrown));
  }
  if (report === undefined) throw invalidReport('it is empty, because its run did not finish', 'run it again');
  if (!isPlainObject(report) || typeof report.version !== 'number') throw invalidReport("it is not one of decotest's");
  if (report.version !== 1)
    throw invalidReport(
      `it has version ${showBriefly(report.version)}, and this decotest reads version 1`,
      'upgrade decotest',
    );
  const [damaged] = Object.entries(FIELDS).find(([key, isValid]) => !isValid(report[key])) ?? [];
  if (damaged) throw invalidReport(`its \`${damaged}\` is missing or damaged`);
  return withReasons(report as unknown as ReportData);
}

/** Reports from decotest 0.1.0 have no `reason`, so it is derived from the message. */
function withReasons(report: ReportData): ReportData {
  for (const error of report.errors)
    if (error.file === undefined && error.message.startsWith('no test ran: ')) error.reason ??= 'nothing-ran';
  return report;
}
