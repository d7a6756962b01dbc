import type { MethodDefinition } from 'oxc-parser';
import { ErrorKind, TestError } from '../src/errors/test-error.js';
import type { Need } from '../src/fixtures/definition.js';
import { type Location, toLocation } from '../src/source/location.js';
import { keyOf } from '../src/source/nodes.js';
import { SourceFile } from '../src/source/syntax.js';
import { type ClassSite, type ClassSource, findClass, type MemberName } from './class-source.js';
import type { Method } from './metadata.js';
import { type Parameter, parametersOf } from './written-parameters.js';

/** The fixtures that a method's parameters request. */
export interface Signature {
  readonly needs: Need[];
  /** Builds the method's arguments from the values of `needs`. Set only if a parameter is destructured. */
  readonly pack?: (values: unknown[]) => unknown[];
}

/** Matches a method whose parameters are plain names, or object patterns that only list or rename keys. */
const PLAIN_METHOD = /^(?:async(?:\s+|(?=\*)))?(?:\*\s*)?([\w$]+)\s*\(((?:[\w$,\s]|\{[\w$,:\s]*\})*)\)/;

/** esbuild renames a `db` that shadows another to `db2`, and down-levelling produces `db_1`, `_0` or `_a`. */
const MAYBE_RENAMED = /\d$|^_[a-z]$/;

/** A cache by parameter list, since most of a project's methods repeat a few lists. */
const plainLists = new Map<string, { running: Parameter[]; signature?: Signature }>();

function plainParameter(text: string): Parameter {
  if (text[0] !== '{') return { name: text };
  return { keys: Array.from(text.matchAll(/[{,]\s*([\w$]+)/g), ([, name]) => ({ name })) };
}

/**
 * Reads a method's parameter names as the user wrote them, from index `skipped` on. Uses the function's own text if no
 * compiler can have renamed them, and the source file otherwise. Throws rather than guess.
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
    const reason = running ? 'a compiler may have renamed its parameters' : 'another decorator has wrapped it';
    throw askForNeeds(member, `${reason}, and its source is not at hand`);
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

/** Locates the parameter that requests a fixture, if the source is available. */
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

/** Returns undefined if a decorator has replaced the method with a wrapper. */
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

/** Whether the file still has the user's parameter names. tsc's output keeps them, but esbuild's may not. */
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
