// Finds the declaration of a type name, through imports and re-exports, without a type checker.

import { dirname } from 'node:path';
import type { Node, TSImportEqualsDeclaration } from 'oxc-parser';
import { isDependency } from '../../../src/source/location.js';
import { nameOf } from '../../../src/source/nodes.js';
import { forEachChild } from '../../../src/source/parser.js';
import { readSource, SourceFile } from '../../../src/source/syntax.js';

import type { SpecifierResolver } from '../resolver/resolve.js';
import type { Dependency, Lookup } from './compiled.js';
import { TypeSources } from './type-sources.js';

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
  /^(ClassDeclaration|FunctionDeclaration|TS(Enum|Interface|TypeAlias|Module|ImportEquals)Declaration|VariableDeclarator|TSTypeParameter)$/;
const SCOPE =
  /^(Program|BlockStatement|TSModuleBlock|Class(Declaration|Expression)|.*Function.*|TS(Interface|TypeAlias)Declaration)$/;

/** Stands for the name of what a module exports with `export =`. */
const ASSIGNED = 'export =';

type Index = Map<string, { node: Node; scope: Node }[]>;

const indexes = new WeakMap<SourceFile, Index>();

function indexOf(source: SourceFile): Index {
  const index: Index = indexes.get(source) ?? new Map();
  const visit = (node: Node, scope: Node): void => {
    const name = DECLARATION.test(node.type) ? nameOf(Reflect.get(node, 'id') ?? Reflect.get(node, 'name')) : undefined;
    if (name !== undefined) index.set(name, (index.get(name) ?? []).concat({ node, scope }));
    forEachChild(node, (child) => visit(child, SCOPE.test(node.type) ? node : scope));
  };
  if (!indexes.has(source)) visit(source.program, source.program);
  indexes.set(source, index);
  return index;
}

/** Parsed files are cached until their source changes, because many files import the same few types. */
const parsed = new Map<string, SourceFile>();

function sourceOf(file: string, text: string): SourceFile {
  if (parsed.get(file)?.text !== text) parsed.set(file, new SourceFile(file, text));
  return parsed.get(file) as SourceFile;
}

/** The names of `A.B.C`, written as a type or as an expression. */
export function pathOf(name: Node): string[] {
  if (name.type === 'TSQualifiedName') return [...pathOf(name.left), name.right.name];
  return name.type === 'MemberExpression'
    ? [...pathOf(name.object), nameOf(name.property) ?? '']
    : [nameOf(name) ?? ''];
}

/** The state of one search for a name. */
interface Search {
  /** Stops the search in circular re-exports and aliases. */
  readonly seen: Set<unknown>;
  /** The name may be that of a constant. */
  readonly isValue?: boolean;
}

export class TypeDeclarations {
  private readonly sources: TypeSources;
  private readonly asked: Dependency[] = [];
  private readonly answers = new Map<string, Dependency>();

  constructor(private readonly resolver: SpecifierResolver) {
    this.sources = new TypeSources(resolver);
  }

  /** The lookups on which the results so far depend. */
  get dependencies(): Dependency[] {
    return [...new Set(this.asked)];
  }

  /** Resolves a name in the file's own `declare global`, or else in the project's declaration files. */
  findGlobal(home: SourceFile, path: readonly string[]): Declared | OpaqueImport | undefined {
    const inGlobalBlocks = (source: SourceFile): Declared | OpaqueImport | undefined =>
      source.program.body
        .map((node) => node.type === 'TSModuleDeclaration' && node.global && this.find(source, path, node.body.start))
        .find(Boolean) || undefined;
    const own = inGlobalBlocks(home);
    if (own) return own;
    const folder = dirname(this.resolver.tsconfigs.forFile(home.file).path ?? home.file);
    for (const file of this.ask(['global', folder, path[0] ?? ''])
      .split('\0')
      .filter(Boolean)) {
      this.ask(['content', file]);
      const source = sourceOf(file, readSource(file));
      const isModule = source.program.body.some(({ type }) => /^(Import|Export|TSExportAssignment)/.test(type));
      const found = isModule ? inGlobalBlocks(source) : this.find(source, path);
      if (found) return found;
    }
    return undefined;
  }

  /** Resolves `A.B.C` at an offset of a file. Returns undefined if the file neither declares nor imports it. */
  find(
    source: SourceFile,
    [name = '', ...rest]: readonly string[],
    at = -1,
    search: Search = { seen: new Set() },
  ): Declared | OpaqueImport | undefined {
    const candidates = (indexOf(source).get(name) ?? []).filter(
      ({ scope }) => scope === source.program || (scope.start <= at && at < scope.end),
    );
    const isType = ({ node }: { node: Node }): boolean => search.isValue || !/^(Variable|Function)/.test(node.type);
    const innermost = candidates.filter(isType).toSorted((a, b) => b.scope.start - a.scope.start)[0]?.scope;
    const nodes = candidates.filter(({ scope }) => scope === innermost).map(({ node }) => node);
    const alias = nodes.find((node) => node.type === 'TSImportEqualsDeclaration');
    if (alias) return this.through(source, alias, rest, search);
    if (innermost) return this.within(source, nodes, rest, search);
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
      const found = this.exported(statement.source.value, source.file, path, search);
      const isTypeOnly =
        statement.importKind === 'type' || Reflect.get(specifier, 'importKind') === 'type' || found?.isTypeOnly;
      return { ...(found && 'nodes' in found ? found : { specifier: statement.source.value, path }), isTypeOnly };
    }
    return undefined;
  }

  exported(
    specifier: string,
    importer: string,
    [name = ASSIGNED, ...rest]: readonly string[],
    search: Search = { seen: new Set() },
  ): Declared | OpaqueImport | undefined {
    const file = this.ask(['import', importer, specifier]);
    if (!file || search.seen.has(`${file} ${name}`)) return undefined;
    search.seen.add(`${file} ${name}`);
    this.ask(['content', file]);
    const text = readSource(file);
    if (!text.includes(name) && !/export\s*[*=]/.test(text)) return undefined;
    const source = sourceOf(file, text);
    const stars: string[] = [];
    for (const node of source.program.body) {
      if (node.type === 'ExportAllDeclaration' && !node.exported) stars.push(node.source.value);
      else if (node.type === 'ExportAllDeclaration' && nameOf(node.exported) === name)
        return this.exported(node.source.value, file, rest, search);
      else if (node.type === 'TSExportAssignment') {
        const inner = name === ASSIGNED || name === 'default' ? rest : [name, ...rest];
        const found = this.find(source, [...pathOf(node.expression), ...inner], -1, search);
        return found && 'nodes' in found && found.nodes.length > 0 ? found : undefined;
      } else if (node.type === 'ExportDefaultDeclaration' && name === 'default') {
        const local = nameOf(node.declaration);
        return local
          ? this.find(source, [local, ...rest], -1, search)
          : this.within(source, [node.declaration], rest, search);
      } else if (node.type === 'ExportNamedDeclaration') {
        const { declaration } = node;
        const ids =
          declaration?.type === 'VariableDeclaration' && search.isValue ? declaration.declarations : [declaration];
        if (ids.some((one) => one && nameOf(Reflect.get(one, 'id')) === name))
          return this.find(source, [name, ...rest], -1, search);
        const specifier = node.specifiers.find(({ exported }) => nameOf(exported) === name);
        if (!specifier) continue;
        const path = [nameOf(specifier.local) as string, ...rest];
        const found = node.source
          ? this.exported(node.source.value, file, path, search)
          : this.find(source, path, -1, search);
        const isTypeOnly = found?.isTypeOnly || node.exportKind === 'type' || specifier.exportKind === 'type';
        return found && { ...found, isTypeOnly };
      }
    }
    const first = this.asked.length;
    for (const star of stars) {
      const missed = this.asked.length - first;
      const found = this.exported(star, file, [name, ...rest], search);
      if (!found) continue;
      // A package has hundreds of files that lack the name, and none can gain it without a conflict.
      for (const one of this.asked.splice(first, missed)) if (!isDependency(one[0][1])) this.asked.push(one);
      return found;
    }
    return undefined;
  }

  /** Resolves the rest of a path through `import A = B.C` or `import A = require('b')`. */
  private through(
    source: SourceFile,
    alias: TSImportEqualsDeclaration,
    rest: readonly string[],
    search: Search,
  ): Declared | OpaqueImport | undefined {
    if (search.seen.has(alias)) return undefined;
    search.seen.add(alias);
    const target = alias.moduleReference;
    const found =
      target.type === 'TSExternalModuleReference'
        ? this.exported(target.expression.value, source.file, rest, search)
        : this.find(source, [...pathOf(target), ...rest], alias.start, search);
    return { ...(found ?? { source, nodes: [] }), isTypeOnly: alias.importKind === 'type' || found?.isTypeOnly };
  }

  /** Resolves the rest of a path inside a namespace or an enum. */
  private within(
    source: SourceFile,
    nodes: readonly Node[],
    path: readonly string[],
    search: Search,
  ): Declared | OpaqueImport | undefined {
    if (path.length === 0) return { source, nodes };
    const members = nodes
      .flatMap((node) => (node.type === 'TSEnumDeclaration' ? node.body.members : []))
      .filter(({ id }) => nameOf(id) === path[0]);
    if (members.length > 0) return { source, nodes: members };
    for (const node of nodes) {
      const found =
        node.type === 'TSModuleDeclaration' && node.body ? this.find(source, path, node.body.start, search) : undefined;
      if (found) return found;
    }
    return { source, nodes: [] };
  }

  private ask(lookup: Lookup): string {
    const key = lookup.join('\0');
    const dependency = this.answers.get(key) ?? [lookup, this.sources.answer(lookup)];
    this.answers.set(key, dependency);
    this.asked.push(dependency);
    return dependency[1];
  }
}
