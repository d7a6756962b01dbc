import type { Class, MethodDefinition, Node } from 'oxc-parser';
import type { Position } from '../src/source/location.js';
import { originalCallers, toPath } from '../src/source/stack.js';
import { type SourceFile, sourceFile } from '../src/source/syntax.js';

/** What is known at run time of where a class was written. */
export interface ClassSite {
  readonly name: string | undefined;
  readonly callers: readonly Position[];
}

export interface MemberName {
  readonly key: string;
  readonly isStatic: boolean;
}

export interface ClassSource {
  readonly source: SourceFile;
  readonly node: Class;
  readonly name: string | undefined;
  readonly method?: MethodDefinition;
}

export function keyOf(method: Pick<MethodDefinition, 'key' | 'computed'>): string | undefined {
  if (method.key.type === 'Literal') return String(method.key.value);
  return method.key.type === 'Identifier' && !method.computed ? method.key.name : undefined;
}

export function startOf(node: Class | MethodDefinition): number {
  return Math.min(node.start, node.decorators[0]?.start ?? node.start);
}

const classLists = new WeakMap<SourceFile, ClassSource[]>();

function classesIn(source: SourceFile): ClassSource[] {
  let classes = classLists.get(source);
  if (!classes) {
    const found: ClassSource[] = [];
    const variables = new Map<Node | null, string>();
    source.walk((node) => {
      if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier') variables.set(node.init, node.id.name);
      if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression')
        found.push({ source, node, name: node.id?.name ?? variables.get(node) });
    });
    classes = found;
    classLists.set(source, classes);
  }
  return classes;
}

function withMethod(found: ClassSource, { key, isStatic }: MemberName): ClassSource[] {
  const method = found.node.body.body.findLast(
    (member): member is MethodDefinition =>
      member.type === 'MethodDefinition' &&
      member.static === isStatic &&
      member.value.body !== null &&
      keyOf(member) === key,
  );
  return method ? [{ ...found, method }] : [];
}

/**
 * The classes in the source that this one may be: a single one, unless classes of one name cannot be told apart.
 * The files on the stack are searched in turn, because a decorator may have been applied by a helper of the user's.
 */
export function findClass(site: ClassSite, member?: MemberName): ClassSource[] {
  const unmapped = site.callers.map((caller) => ({ file: toPath(caller.file), line: 0, column: 0 }));
  let fallback: ClassSource[] = [];
  for (const position of [...originalCallers(site.callers), ...unmapped]) {
    const source = sourceFile(position.file);
    if (!source) continue;
    const candidates = classesIn(source).flatMap((found) => (member ? withMethod(found, member) : [found]));
    const offset = position.line > 0 ? source.offsetOf(position) : -1;
    const around = (list: ClassSource[]): ClassSource[] =>
      list.filter(({ node }) => startOf(node) <= offset && offset <= node.end).slice(-1);
    const named = candidates.filter(({ name }) => name !== undefined && name === site.name);
    if (named.length > 0) return named.length > 1 && around(named).length > 0 ? around(named) : named;
    if (fallback.length === 0) fallback = around(candidates);
    if (fallback.length === 0) fallback = candidates.filter(({ method }) => method?.decorators.length);
    if (fallback.length > 0 && site.name === undefined) break;
  }
  return fallback;
}

/** Where the class, or one of its methods, is named in the source. */
export function locateInSource(site: ClassSite, member?: MemberName): Position | undefined {
  const [found] = findClass(site, member);
  if (!found) return originalCallers(site.callers)[0];
  return found.source.positionOf((found.method?.key ?? found.node.id ?? found.node).start);
}

/** The method, the class or the call that is named at a place, with its decorators. */
export function spanAt(source: SourceFile, place: Omit<Position, 'file'>): { start: number; end: number } | undefined {
  const offset = source.offsetOf(place);
  let span: { start: number; end: number } | undefined;
  source.walk((node) => {
    const isClass = node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
    if (!isClass && node.type !== 'MethodDefinition') return;
    if (('key' in node ? node.key : (node.id ?? node)).start === offset) span = { start: startOf(node), end: node.end };
    return startOf(node) <= offset && offset < node.end;
  });
  const call = span ? undefined : source.callAt(place);
  return span ?? (call && { start: call.start, end: call.end });
}
