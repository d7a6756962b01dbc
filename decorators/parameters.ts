import type { Function as FunctionNode, MethodDefinition } from 'oxc-parser';
import { ErrorKind, TestError } from '../src/errors/test-error.js';
import type { Need } from '../src/fixtures/definition.js';
import { keyOf } from '../src/source/nodes.js';
import { SourceFile } from '../src/source/syntax.js';
import { type ClassSite, type ClassSource, findClass, type MemberName } from './class-source.js';
import type { Method } from './metadata.js';

/** A parameter as written. One that is destructured, or the rest, has no name. */
interface Parameter {
  name?: string;
  optional?: boolean;
  rest?: boolean;
}

const PLAIN_METHOD = /^(?:async(?:\s+|(?=\*)))?(?:\*\s*)?([\w$]+)\s*\(([\w$,\s]*)\)/;

/** esbuild makes `db2` of a `db` that hides another name, and lowering makes `db_1`, `_0` or `_a` of others. */
const MAYBE_RENAMED = /\d$|^_[a-z]$/;

/** Most methods of a project repeat a few lists of parameters. */
const plainLists = new Map<string, Need[]>();

/**
 * The names that the user gave a method's parameters, from the one at index `skipped` on. The function's own text
 * answers where no compiler can have changed it; otherwise the source does. It never guesses.
 */
export function parameterNames(method: Method, member: MemberName, site: ClassSite, skipped = 0): Need[] {
  const text = Function.prototype.toString.call(method);
  const match = PLAIN_METHOD.exec(text);
  const name = match?.[1];
  const list = match?.[2];
  if (name !== member.key || list === undefined || text.includes('arguments'))
    return namesOf(parseParameters(text, member.key), member, site, skipped);
  if (!plainLists.has(list))
    plainLists.set(
      list,
      (list.match(/[\w$]+/g) ?? []).map((name) => ({ name })),
    );
  const running = plainLists.get(list) as Need[];
  return skipped === 0 && !running.some(({ name }) => MAYBE_RENAMED.test(name))
    ? running
    : namesOf(running, member, site, skipped);
}

function namesOf(running: Parameter[] | undefined, member: MemberName, site: ClassSite, skipped: number): Need[] {
  const isCertain = running?.slice(skipped).every(({ name, rest }) => !rest && !MAYBE_RENAMED.test(name ?? ''));
  const parameters = isCertain
    ? running
    : (parametersInSource(member, site, running) ?? (running?.at(-1)?.rest ? running : undefined));
  if (!parameters) {
    const doubt = running ? 'a compiler may have renamed its parameters' : 'another decorator has wrapped it';
    throw askForNeeds(member, `${doubt}, and its source is not at hand`);
  }
  return parameters.slice(skipped).map(({ name, optional, rest }, index) => {
    if (name === undefined)
      throw askForNeeds(member, `parameter ${skipped + index + 1} is ${rest ? 'a rest parameter' : 'destructured'}`);
    return { name, optional };
  });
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

function parametersOf(fn: FunctionNode): Parameter[] {
  return (loweredBody(fn) ?? fn).params
    .filter((node) => !(node.type === 'Identifier' && node.name === 'this'))
    .map((node) => {
      const target = node.type === 'AssignmentPattern' ? node.left : node;
      return {
        name: target.type === 'Identifier' ? target.name : undefined,
        optional: node.type === 'AssignmentPattern',
        rest: node.type === 'RestElement',
      };
    });
}

/** For old targets, `async t(a = 1)` becomes `t() { return __awaiter(this, arguments, …, function* (a = 1) { … }) }`. */
function loweredBody(fn: FunctionNode): FunctionNode | undefined {
  const last = fn.body?.body.at(-1);
  if (last?.type !== 'ReturnStatement' || last.argument?.type !== 'CallExpression') return undefined;
  const [self, passed, ...rest] = last.argument.arguments;
  const inner = rest.at(-1);
  const passesArguments =
    self?.type === 'ThisExpression' && passed?.type === 'Identifier' && passed.name === 'arguments';
  return passesArguments && inner?.type === 'FunctionExpression' && inner.generator && inner.params.length > 0
    ? inner
    : undefined;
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
  return new Set(readings.map((reading) => JSON.stringify(reading))).size === 1 ? readings[0] : undefined;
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
