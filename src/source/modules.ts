import type { Node } from 'oxc-parser';
import { isDependency } from './location.js';
import { nameOf } from './nodes.js';
import { readSource, SourceFile } from './syntax.js';

/** A syntax node, and the file in which its names resolve. */
export interface Located<Syntax extends Node = Node> {
  readonly node: Syntax;
  readonly source: SourceFile;
}

/** What a name resolves to: a node in the project, a decotest export or a whole module. Undefined if unknown. */
export type Resolved =
  Located | { readonly decotestExport: string } | { readonly module: SourceFile | 'decotest' } | undefined;

export interface ImportResolver {
  /** Returns the imported file's path, or throws. */
  resolve(specifier: string, importer: string): string;
}

/** Parses the project's modules without running them, and resolves their top-level names. */
export class Modules {
  private readonly sources = new Map<string, SourceFile | undefined>();

  constructor(private readonly resolver: ImportResolver) {}

  /** The project's modules that have been read so far. */
  get known(): SourceFile[] {
    return [...this.sources.values()].filter((source) => source !== undefined);
  }

  read(file: string): SourceFile | undefined {
    if (!this.sources.has(file)) {
      const isReadable = /\.[cm]?[jt]sx?$/.test(file) && !isDependency(file);
      this.sources.set(file, isReadable ? new SourceFile(file, readSource(file)) : undefined);
    }
    return this.sources.get(file);
  }

  imported(specifier: string, importer: string): SourceFile | 'decotest' | undefined {
    if (specifier === 'decotest') return specifier;
    let file: string;
    try {
      file = this.resolver.resolve(specifier, importer);
    } catch {
      return undefined;
    }
    return this.read(file);
  }

  namespaceOf(specifier: string, { file }: SourceFile): Resolved {
    const module = this.imported(specifier, file);
    return module && { module };
  }

  /** The class, function, constant or import that a name stands for at the top level of a file. */
  binding(source: SourceFile, name: string, seen = new Set<string>()): Resolved {
    for (const statement of source.program.body) {
      if (statement.type === 'ImportDeclaration') {
        const specifier = statement.specifiers.find(({ local }) => local.name === name);
        const module = specifier && this.imported(statement.source.value, source.file);
        if (!specifier) continue;
        if (specifier.type === 'ImportNamespaceSpecifier') return module && { module };
        return this.exported(
          module,
          specifier.type === 'ImportSpecifier' ? (nameOf(specifier.imported) ?? '') : 'default',
          seen,
        );
      }
      if (statement.type === 'TSImportEqualsDeclaration' && statement.id.name === name) {
        const { moduleReference: reference } = statement;
        return reference.type === 'TSExternalModuleReference'
          ? this.namespaceOf(reference.expression.value, source)
          : undefined;
      }
      const node = 'declaration' in statement ? statement.declaration : statement;
      if ((node?.type === 'ClassDeclaration' || node?.type === 'FunctionDeclaration') && node.id?.name === name)
        return { node, source };
      const constants = node?.type === 'VariableDeclaration' && node.kind === 'const' ? node.declarations : [];
      const init = constants.find(({ id }) => nameOf(id) === name)?.init;
      if (init) return { node: init, source };
      for (const { id, init: object } of constants) {
        // `const { test } = all` means `all.test`.
        const field =
          id.type === 'ObjectPattern'
            ? id.properties.find((part) => part.type === 'Property' && nameOf(part.value) === name)
            : undefined;
        if (field?.type === 'Property' && object) {
          return {
            node: { ...field, type: 'MemberExpression', object, property: field.key } as unknown as Node,
            source,
          };
        }
      }
    }
    return undefined;
  }

  exported(module: SourceFile | 'decotest' | undefined, name: string, seen = new Set<string>()): Resolved {
    if (module === 'decotest') return DECOTEST_EXPORTS.has(name) ? { decotestExport: name } : undefined;
    if (!module || seen.has(`${module.file} ${name}`)) return undefined;
    seen.add(`${module.file} ${name}`);
    const direct = this.exportsOf(module).get(name);
    if (direct) return direct(seen);
    for (const other of this.starsOf(module)) {
      const resolved = name === 'default' ? undefined : this.exported(other, name, seen);
      if (resolved) return resolved;
    }
    return undefined;
  }

  /** Returns the exports in the order of their names, as a module's namespace lists them. */
  allExports(module: SourceFile): Resolved[] {
    return [...new Set(this.exportNames(module, new Set()))].sort().map((name) => this.exported(module, name));
  }

  /** Whether the module may export more than `allExports` finds: it is CommonJS, or it re-exports from a package. */
  hasHiddenExports({ program, file, text }: SourceFile): boolean {
    return (
      /\bmodule\.exports\b|\bexports\.\w+\s*=|\bexport\s*=/.test(text) ||
      program.body.some(
        (node) =>
          (node.type === 'ExportAllDeclaration' || node.type === 'ExportNamedDeclaration') &&
          node.source &&
          node.exportKind !== 'type' &&
          !this.imported(node.source.value, file),
      )
    );
  }

  private exportNames(module: SourceFile, seen: Set<SourceFile>): string[] {
    if (seen.has(module)) return [];
    seen.add(module);
    return [
      ...[...this.exportsOf(module).keys()].filter((name) => name !== undefined),
      ...this.starsOf(module).flatMap((other) => (other instanceof SourceFile ? this.exportNames(other, seen) : [])),
    ];
  }

  private starsOf({ program, file }: SourceFile): ReturnType<Modules['imported']>[] {
    return program.body.flatMap((node) =>
      node.type === 'ExportAllDeclaration' && !node.exported ? [this.imported(node.source.value, file)] : [],
    );
  }

  private exportsOf(source: SourceFile): Map<string | undefined, (seen: Set<string>) => Resolved> {
    const exports = new Map<string | undefined, (seen: Set<string>) => Resolved>();
    for (const statement of source.program.body) {
      if (statement.type === 'ExportDefaultDeclaration')
        exports.set('default', () => ({ node: statement.declaration, source }));
      if (statement.type !== 'ExportNamedDeclaration') continue;
      const { declaration, specifiers, source: from } = statement;
      const declared =
        declaration?.type === 'VariableDeclaration' ? declaration.declarations : declaration ? [declaration] : [];
      for (const name of declared.map((node) => ('id' in node && nameOf(node.id)) || ''))
        exports.set(name, (seen) => this.binding(source, name, seen));
      for (const { local, exported } of specifiers) {
        const name = nameOf(local) ?? '';
        exports.set(nameOf(exported), (seen) =>
          from ? this.exported(this.imported(from.value, source.file), name, seen) : this.binding(source, name, seen),
        );
      }
    }
    return exports;
  }
}

const DECOTEST_EXPORTS = new Set(
  'fixture test testWithFixtures suite cases matrix skip skipIf only concurrent shouldFail defineConfig eventually'.split(
    ' ',
  ),
);
