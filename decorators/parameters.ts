import type { MethodDefinition } from 'oxc-parser';
import { ErrorKind, TestError } from '../src/errors/test-error.js';
import type { Need } from '../src/fixtures/definition.js';
import { type Location, toLocation } from '../src/source/location.js';
import { keyOf } from '../src/source/nodes.js';
import { SourceFile } from '../src/source/syntax.js';
import { type ClassSite, type ClassSource, findClass, type MemberName } from './class-source.js';
import type { Method } from './metadata.js';
import { type Parameter, parametersOf } from './written-parameters.js';

/** What a method asks for. */
export interface Signature {
  readonly needs: Need[];
  /** Makes its arguments of the values of its needs, where it destructures any. */
  readonly pack?: (values: unknown[]) => unknown[];
}

/** Names, and object patterns that only list or rename keys. */
const PLAIN_METHOD = /^(?:async(?:\s+|(?=\*)))?(?:\*\s*)?([\w$]+)\s*\(((?:[\w$,\s]|\{[\w$,:\s]*\})*)\)/;

/** esbuild makes `db2` of a `db` that hides another name, and lowering makes `db_1`, `_0` or `_a` of others. */
const MAYBE_RENAMED = /\d$|^_[a-z]$/;

/** Most methods of a project repeat a few lists of parameters. */
const plainLists = new Map<string, { running: Parameter[]; signature?: Signature }>();

function plainParameter(text: string): Parameter {
  if (text[0] !== '{') return { name: text };
  return { keys: Array.from(text.matchAll(/[{,]\s*([\w$]+)/g), ([, name]) => ({ name })) };
}

/**
 * The names that the user gave a method's parameters, from the one at index `skipped` on. The function's own text
 * answers where no compiler can have changed it; otherwise the source does. It never guesses.
 */
export function signatureOf(method: Method, member: MemberName, site: ClassSite, skipped = 0): Signature {
  const text = Function.prototype.toString.call(method);
  const match = PLAIN_METHOD.exec(text);
  const name = match?.[1];
  const list = match?.[2];
  if (name !== member.key || list === undefined || text.includes('arguments'))
    return namesOf(parseParameters(text, member.key), member, site, skipped);
  const known = plainLists.get(list) ?? { running: (list.match(/\{.*?\}|[\w$]+/gs) ?? []).map(plainParameter) };
  plainLists.set(list, known);
  if (skipped > 0 || known.running.some(({ name = '' }) => MAYBE_RENAMED.test(name)))
    return namesOf(known.running, member, site, skipped);
  known.signature ??= namesOf(known.running, member, site, 0);
  return known.signature;
}

function namesOf(running: Parameter[] | undefined, member: MemberName, site: ClassSite, skipped: number): Signature {
  const isCertain = running?.slice(skipped).every(({ name, rest }) => !rest && !MAYBE_RENAMED.test(name ?? ''));
  const parameters = isCertain
    ? running
    : (parametersInSource(member, site, running) ?? (running?.at(-1)?.rest ? running : undefined));
  if (!parameters) {
    const doubt = running ? 'a compiler may have renamed its parameters' : 'another decorator has wrapped it';
    throw askForNeeds(member, `${doubt}, and its source is not at hand`);
  }
  const wanted = parameters.slice(skipped);
  const needs = wanted.flatMap((parameter, index) =>
    (parameter.keys ?? [parameter]).map(({ name, optional }) => {
      if (name !== undefined) return { name, optional };
      const flaw = parameter.keys
        ? 'has a rest element or a computed key'
        : parameter.rest
          ? 'is a rest parameter'
          : 'is destructured as an array';
      throw askForNeeds(member, `parameter ${skipped + index + 1} ${flaw}`);
    }),
  );
  const pack = (values: unknown[]): unknown[] => {
    let next = 0;
    return wanted.map(({ keys }) =>
      keys ? Object.fromEntries(keys.map(({ name }) => [name, values[next++]])) : values[next++],
    );
  };
  return wanted.some(({ keys }) => keys) ? { needs, pack } : { needs };
}

/** Where a method asks for a fixture, if its source is at hand. */
export function locateParameter(member: MemberName, site: ClassSite, name: string): Location | undefined {
  const [found] = findClass(site, member);
  const all = found?.method ? parametersOf(found.method.value).flatMap((parameter) => parameter.keys ?? parameter) : [];
  const start = all.findLast((one) => one.name === name)?.start;
  return found && start !== undefined ? toLocation(found.source.positionOf(start)) : undefined;
}

function askForNeeds({ key }: MemberName, reason: string): TestError {
  const message = `cannot tell which fixtures \`${key}\` takes: ${reason}\nname them in its decorator, in order, as in { needs: ['db', 'user'] }`;
  return new TestError(ErrorKind.Setup, message, { unlocated: true });
}

/** Undefined if the function is not the method as written, but something that a decorator put in its place. */
function parseParameters(text: string, key: string): Parameter[] | undefined {
  const parsed = new SourceFile('method.js', `(class { ${text}\n})`);
  let found: MethodDefinition | undefined;
  parsed.walk((node) => {
    if (node.type === 'MethodDefinition') found ??= node;
    return !found;
  });
  if (!found || parsed.syntaxError) return undefined;
  const parameters = parametersOf(found.value);
  return keyOf(found) === key || (found.computed && !parameters.at(-1)?.rest) ? parameters : undefined;
}

function parametersInSource(
  member: MemberName,
  site: ClassSite,
  running: Parameter[] | undefined,
): Parameter[] | undefined {
  const readings = findClass(site, member)
    .filter(keepsUsersNames)
    .map(({ method }) => parametersOf((method as MethodDefinition).value))
    .filter((written) => !running || running.at(-1)?.rest || couldBecome(written, running));
  return new Set(
    readings.map((reading) => JSON.stringify(reading, (key, value) => (key === 'start' ? undefined : value))),
  ).size === 1
    ? readings[0]
    : undefined;
}

/** Compiled code has no decorators left. tsc's output keeps the names; whatever went through esbuild may not. */
function keepsUsersNames({ method, source }: ClassSource): boolean {
  if (method?.decorators.length || /\.[cm]?tsx?$/.test(source.file)) return true;
  return !/\b(__decorateElement|__decorateClass|__toESM|__commonJS|__name)\b|\bvar __(esD|d)ecorate = (?!\(this && )/.test(
    source.text,
  );
}

/** Guards against a source file that has been edited since it was compiled. */
function couldBecome(written: Parameter[], running: Parameter[]): boolean {
  const renames = (from = '', to = ''): boolean => to.startsWith(from) && /^_?\d*$/.test(to.slice(from.length));
  return (
    written.length === running.length &&
    written.every(({ name }, index) => name === undefined || renames(name, running[index]?.name))
  );
}
