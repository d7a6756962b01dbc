import type { MethodDefinition } from 'oxc-parser';
import type { Position } from '../src/source/location.js';
import { classesIn, keyOf, startOf, type WrittenClass } from '../src/source/nodes.js';
import { originalCallers, toPath } from '../src/source/stack.js';
import { sourceFile } from '../src/source/syntax.js';

/** The run-time clues to where a class is declared: its name, and the stack of its first decorator call. */
export interface ClassSite {
  readonly name: string | undefined;
  readonly callers: readonly Position[];
}

export interface MemberName {
  readonly key: string;
  readonly isStatic: boolean;
}

export interface ClassSource extends WrittenClass {
  readonly method?: MethodDefinition;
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
 * Finds the class in the source. Returns several candidates only if classes of the same name cannot be told apart.
 * Every file on the stack is searched, because a user's helper may have applied the decorator.
 */
export function findClass(site: ClassSite, member?: MemberName): ClassSource[] {
  const unmapped = site.callers.map((caller) => ({ file: toPath(caller.file), line: 0, column: 0 }));
  let fallback: ClassSource[] = [];
  for (const position of [...originalCallers(site.callers), ...unmapped]) {
    const source = sourceFile(position.file);
    if (!source) continue;
    const candidates: ClassSource[] = classesIn(source).flatMap((found) =>
      member ? withMethod(found, member) : [found],
    );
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
