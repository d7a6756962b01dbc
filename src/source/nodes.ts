// Helpers for inspecting AST nodes.

import type { Class, MethodDefinition, Node } from 'oxc-parser';
import type { Position } from './location.js';
import type { SourceFile } from './syntax.js';

export function nameOf(node: Node | null | undefined): string | undefined {
  return node?.type === 'Identifier' ? node.name : node?.type === 'Literal' ? String(node.value) : undefined;
}

/** Returns a property's key, or undefined if it is computed at run time. */
export function keyOf({ key, computed }: { key: Node; computed: boolean }): string | undefined {
  return computed && key.type !== 'Literal' ? undefined : nameOf(key);
}

export function startOf(node: Class | MethodDefinition): number {
  return Math.min(node.start, node.decorators[0]?.start ?? node.start);
}

export function isClassNode(node: Node): node is Class {
  return node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
}

export interface WrittenClass {
  readonly source: SourceFile;
  readonly node: Class;
  /** The class's name, or that of the variable that it is assigned to. */
  readonly name: string | undefined;
}

const classLists = new WeakMap<Node, WrittenClass[]>();

export function classesIn(source: SourceFile, within: Node = source.program): WrittenClass[] {
  if (!classLists.has(within)) {
    const found: WrittenClass[] = [];
    const variables = new Map<Node | null, string | undefined>();
    source.walk((node) => {
      if (node.type === 'VariableDeclarator') variables.set(node.init, nameOf(node.id));
      if (isClassNode(node)) found.push({ source, node, name: node.id?.name ?? variables.get(node) });
    }, within);
    classLists.set(within, found);
  }
  return classLists.get(within) as WrittenClass[];
}

/** Returns the range, including decorators, of the method, class or call named at a position. */
export function spanAt(source: SourceFile, place: Omit<Position, 'file'>): { start: number; end: number } | undefined {
  const offset = source.offsetOf(place);
  let span: { start: number; end: number } | undefined;
  source.walk((node) => {
    if (!isClassNode(node) && node.type !== 'MethodDefinition') return;
    if (('key' in node ? node.key : (node.id ?? node)).start === offset) span = { start: startOf(node), end: node.end };
    return startOf(node) <= offset && offset < node.end;
  });
  const call = span ? undefined : source.callAt(place);
  return span ?? (call && { start: call.start, end: call.end });
}

/** The names that a declaration or a pattern binds. */
export function namesIn(node: Node | null | undefined): string[] {
  if (!node || ('declare' in node && node.declare)) return [];
  switch (node.type) {
    case 'Identifier':
      return [node.name];
    case 'ExportNamedDeclaration':
      return namesIn(node.declaration);
    case 'ExportDefaultDeclaration':
      return node.declaration.type.endsWith('Declaration') ? namesIn(node.declaration) : [];
    case 'VariableDeclaration':
      return node.declarations.flatMap(({ id }) => namesIn(id));
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
    case 'TSEnumDeclaration':
    case 'TSModuleDeclaration':
      return namesIn(node.id);
    case 'ObjectPattern':
      return node.properties.flatMap((property) => namesIn(property.type === 'Property' ? property.value : property));
    case 'ArrayPattern':
      return node.elements.flatMap(namesIn);
    case 'AssignmentPattern':
      return namesIn(node.left);
    case 'RestElement':
      return namesIn(node.argument);
    default:
      return [];
  }
}
