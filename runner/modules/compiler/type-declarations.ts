// Finds the declaration of a type name, through imports and re-exports, without a type checker.

import type { Node } from 'oxc-parser';
import { isDependency } from '../../../src/source/location.js';
import { nameOf } from '../../../src/source/nodes.js';
import { forEachChild } from '../../../src/source/parser.js';
import { readSource, SourceFile } from '../../../src/source/syntax.js';
import { needsCompiler } from '../resolver/format.js';
import { findDeclarations } from '../resolver/package-files.js';
import type { SpecifierResolver } from '../resolver/resolve.js';

export interface Declared {
  readonly source: SourceFile;
  /** All declarations of the name: an interface and a constant may share one. */
  readonly nodes: readonly Node[];
  /** The name was reached through `import type` or `export type`, so its value is unavailable at run time. */
  readonly isTypeOnly?: boolean;
}

/** A name imported from a module whose types cannot be read. */
export interface OpaqueImport {
  readonly specifier: string;
  readonly path: readonly string[];
  readonly isTypeOnly?: boolean;
}

const DECLARATION =
  /^(ClassDeclaration|FunctionDeclaration|TS(Enum|Interface|TypeAlias|Module)Declaration|VariableDeclarator|TSTypeParameter)$/;
const SCOPE =
  /^(Program|BlockStatement|TSModuleBlock|Class(Declaration|Expression)|.*Function.*|TS(Interface|TypeAlias)Declaration)$/;

type Index = Map<string, { node: Node; scope: Node }[]>;

const indexes = new WeakMap<SourceFile, Index>();

function indexOf(source: SourceFile): Index {
  const index: Index = indexes.get(source) ?? new Map();
  const visit = (node: Node, scope: Node): void => {
    const name = DECLARATION.test(node.type) ? nameOf(Reflect.get(node, 'id') ?? Reflect.get(node, 'name')) : undefined;
    if (name !== undefined) index.set(name, [...(index.get(name) ?? []), { node, scope }]);
    forEachChild(node, (child) => visit(child, SCOPE.test(node.type) ? node : scope));
  };
  if (!indexes.has(source)) visit(source.program, source.program);
  indexes.set(source, index);
  return index;
}

/** Parsed files are cached until their source changes, because many files import the same few types. */
const parsed = new Map<string, SourceFile>();

export class TypeDeclarations {
  /** The source of each project file that has been read, by path. */
  readonly read = new Map<string, string>();

  constructor(private readonly resolver: SpecifierResolver) {}

  /** Resolves `A.B.C` at an offset of a file. Returns undefined if the file neither declares nor imports it. */
  find(
    source: SourceFile,
    [name = '', ...rest]: readonly string[],
    at = -1,
    seen = new Set<string>(),
  ): Declared | OpaqueImport | undefined {
    const candidates = (indexOf(source).get(name) ?? []).filter(
      ({ scope }) => scope === source.program || (scope.start <= at && at < scope.end),
    );
    const isType = ({ node }: { node: Node }): boolean => !/^(Variable|Function)/.test(node.type);
    const innermost = candidates.filter(isType).toSorted((a, b) => b.scope.start - a.scope.start)[0]?.scope;
    const nodes = candidates.filter(({ scope }) => scope === innermost).map(({ node }) => node);
    if (innermost) return this.within(source, nodes, rest, seen);
    for (const statement of source.program.body) {
      const specifier =
        statement.type === 'ImportDeclaration' && statement.specifiers.find(({ local }) => local.name === name);
      if (!specifier) continue;
      const first =
        specifier.type === 'ImportSpecifier'
          ? [nameOf(specifier.imported) as string]
          : specifier.type === 'ImportDefaultSpecifier'
            ? ['default']
            : [];
      const path = [...first, ...rest];
      const found = this.exported(statement.source.value, source.file, path, seen);
      const isTypeOnly =
        statement.importKind === 'type' || Reflect.get(specifier, 'importKind') === 'type' || found?.isTypeOnly;
      return { ...(found && 'nodes' in found ? found : { specifier: statement.source.value, path }), isTypeOnly };
    }
    return undefined;
  }

  exported(
    specifier: string,
    importer: string,
    [name, ...rest]: readonly string[],
    seen = new Set<string>(),
  ): Declared | OpaqueImport | undefined {
    const file = this.fileOf(specifier, importer);
    if (!file || name === undefined || seen.has(`${file} ${name}`)) return undefined;
    seen.add(`${file} ${name}`);
    const text = readSource(file);
    if (!isDependency(file)) this.read.set(file, text);
    if (!text.includes(name) && !text.includes('export *')) return undefined;
    if (parsed.get(file)?.text !== text) parsed.set(file, new SourceFile(file, text));
    const source = parsed.get(file) as SourceFile;
    const stars: string[] = [];
    for (const node of source.program.body) {
      if (node.type === 'ExportAllDeclaration' && !node.exported) stars.push(node.source.value);
      else if (node.type === 'ExportAllDeclaration' && nameOf(node.exported) === name)
        return this.exported(node.source.value, file, rest, seen);
      else if (node.type === 'ExportDefaultDeclaration' && name === 'default') {
        const local = nameOf(node.declaration);
        return local
          ? this.find(source, [local, ...rest], -1, seen)
          : this.within(source, [node.declaration], rest, seen);
      } else if (node.type === 'ExportNamedDeclaration') {
        if (node.declaration && nameOf(Reflect.get(node.declaration, 'id')) === name)
          return this.find(source, [name, ...rest], -1, seen);
        const specifier = node.specifiers.find(({ exported }) => nameOf(exported) === name);
        if (!specifier) continue;
        const path = [nameOf(specifier.local) as string, ...rest];
        const found = node.source
          ? this.exported(node.source.value, file, path, seen)
          : this.find(source, path, -1, seen);
        const isTypeOnly = found?.isTypeOnly || node.exportKind === 'type' || specifier.exportKind === 'type';
        return found && { ...found, isTypeOnly };
      }
    }
    for (const star of stars) {
      const found = this.exported(star, file, [name, ...rest], seen);
      if (found) return found;
    }
    return undefined;
  }

  /** Resolves the rest of a path inside a namespace or an enum. */
  private within(
    source: SourceFile,
    nodes: readonly Node[],
    path: readonly string[],
    seen: Set<string>,
  ): Declared | OpaqueImport | undefined {
    if (path.length === 0) return { source, nodes };
    const members = nodes
      .flatMap((node) => (node.type === 'TSEnumDeclaration' ? node.body.members : []))
      .filter(({ id }) => nameOf(id) === path[0]);
    if (members.length > 0) return { source, nodes: members };
    for (const node of nodes) {
      const found =
        node.type === 'TSModuleDeclaration' && node.body ? this.find(source, path, node.body.start, seen) : undefined;
      if (found) return found;
    }
    return { source, nodes: [] };
  }

  private fileOf(specifier: string, importer: string): string | undefined {
    const found = isDependency(importer) ? undefined : this.resolver.find(specifier, importer);
    if (found && needsCompiler(found)) return found;
    const candidates = found ? [found] : [...this.resolver.aliasesOf(specifier, importer), specifier];
    const file = candidates.map((one) => findDeclarations(one, importer)).find((path) => path && needsCompiler(path));
    return file ?? (found && /\.[cm]?js$/.test(found) ? found : undefined);
  }
}
