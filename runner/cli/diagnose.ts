// `decotest diagnose`.
import { resolve } from 'node:path';
import { indent } from '../../src/errors/render.js';
import { isFile } from '../../src/platform/files.js';
import { once } from '../../src/platform/lazy.js';
import { plural } from '../../src/values/show.js';
import { parseFilter } from '../config/filter.js';
import { listOf } from '../config/options.js';
import type { ResolvedOptions } from '../config/project.js';
import { matchesTitle } from '../engine/select.js';
import { labelOf } from '../events/report.js';
import { resolveOptions } from '../host/config/resolve-options.js';
import { Diagnosis, type Finding, type Subject } from '../host/diagnose/diagnosis.js';
import { type Item, Trials } from '../host/diagnose/trials.js';
import { findTests } from '../host/selection/find-tests.js';
import { loadFailureOrders } from '../host/stores/failure-orders.js';
import { flagsFor, sequenceCommand } from '../reporting/reporters/rerun.js';
import { forTerminal, oneLine } from '../reporting/reporters/text.js';
import { parseArguments } from './arguments.js';
import type { Invocation } from './invocation.js';

const DEFAULT_BUDGET_S = 600;
const MAX_CHANGES = 10;

function render({ kind, summary, others = [], trial, repeat, message }: Finding, { failure, record }: Subject): string {
  const prefix = `[${failure.project}] `;
  const bare = (name: string): string => (name.startsWith(prefix) ? name.slice(prefix.length) : name);
  const lineOf = ({ label, id }: Item): string[] => [
    `  ${oneLine(id ?? `loading ${label}`)}`,
    ...(trial?.changes.get(bare(id ?? label)) ?? [])
      .slice(0, MAX_CHANGES)
      .map((change) => `    left changed: ${oneLine(change)}`),
  ];
  const tests = trial?.report.tests.filter(({ id }) => others.some((other) => other.id === id)) ?? [];
  const own = bare(labelOf(failure) as string);
  const files = [...new Set(others.map(({ label }) => bare(label)).filter((file) => file !== own)), own];
  const flags = [
    ...flagsFor(failure, record.rerunFlags),
    ...(kind === 'polluted' && record.shuffled ? ['--shuffle', '--seed', String(record.seed)] : []),
    ...(repeat ? ['--repeat', String(repeat)] : []),
  ];
  const lines = [
    others.length > 0 ? `${summary}:` : summary,
    ...others.flatMap(lineOf),
    ...(message ? [`error: ${oneLine(message)}`] : []),
    `see it: ${sequenceCommand(files, [...tests, failure], flags)}`,
  ];
  return `${kind}: ${oneLine(failure.id)}\n${indent(lines.join('\n'), '  ')}\n`;
}

function subjectsOf(selected: ResolvedOptions, { options: flags }: Invocation): Pick<Subject, 'failure' | 'record'>[] {
  const files = selected.paths && new Set(findTests(selected).units.map(({ file }) => file));
  const filters = listOf(flags.filter).map(parseFilter);
  return loadFailureOrders(selected.root).flatMap((record) =>
    record.failures
      .filter(({ file = '' }) => files?.has(file) ?? isFile(resolve(selected.root, file)))
      .filter((failure) => filters.length === 0 || filters.some((filter) => matchesTitle(failure, filter)))
      .map((failure) => ({ failure, record })),
  );
}

export async function diagnoseCommand(invocation: Invocation): Promise<number> {
  const { signals, options: flags } = invocation;
  const write = (text: string): void => void process.stdout.write(forTerminal(text, false));
  const selected = await invocation.resolve();
  const subjects = subjectsOf(selected, invocation);
  if (subjects.length === 0) {
    write('nothing to diagnose: none of these tests has failed in the last run\n');
    return 0;
  }
  const trials = new Trials(1000 * (flags.budget ?? DEFAULT_BUDGET_S), signals);
  const runs = new Map<string, Pick<Subject, 'options' | 'usualRun'>>();
  const findings: string[] = [];
  let isUnexplained = false;
  for (const [index, { failure, record }] of subjects.entries()) {
    const key = JSON.stringify([record.rerunFlags, failure.project]);
    if (!runs.has(key)) {
      const files = [...new Set(subjects.flatMap((one) => one.record.history.map(({ file }) => file)))];
      const options = await optionsOf(selected, invocation, record.rerunFlags ?? [], files);
      const usualRun = once(async () => (await trials.run(options, undefined, { shuffle: false })).report);
      runs.set(key, { options, usualRun });
    }
    const subject = { failure, record, ...(runs.get(key) as Pick<Subject, 'options' | 'usualRun'>) };
    write(`[${index + 1}/${subjects.length}] ${oneLine(failure.id)}\n`);
    const finding = await new Diagnosis(subject, trials, (line) => write(`  run ${trials.count}: ${line}\n`)).find();
    isUnexplained ||= finding.kind === 'not reproduced';
    findings.push(render(finding, subject));
  }
  write(`\n${findings.join('\n')}\n${plural(findings.length, 'finding')} in ${plural(trials.count, 'run')}\n`);
  return signals.exitCode ?? Number(isUnexplained);
}

/** The options of the run that failed, with all of the config's files and any others that the run had. */
async function optionsOf(
  { root }: ResolvedOptions,
  { options: { filter, ...flags } }: Invocation,
  rerunFlags: string[],
  labels: readonly string[],
): Promise<ResolvedOptions> {
  const given = { ...parseArguments(rerunFlags).options, ...flags };
  const usual = await resolveOptions(given);
  const units = usual.root === root ? findTests({ ...usual, within: undefined }).units : [];
  const known = new Set(units.map(({ label }) => label));
  const others = labels.filter((label) => !known.has(label) && isFile(resolve(root, label)));
  if (others.length === 0) return { ...usual, within: undefined };
  const files = [...new Set([...units.map(({ file }) => file), ...others])];
  return resolveOptions({ ...given, files: files.map((file) => resolve(root, file)) });
}
