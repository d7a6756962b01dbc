// Collects a module's imports and exports, and removes the export syntax from its code.

import type { ExportDefaultDeclaration, ExportNamedDeclaration, ImportDeclaration, Node, Program } from 'oxc-parser';
import { nameOf, namesIn } from '../../../src/source/nodes.js';
import type { Import } from './compiled.js';
import type { Edits } from './edits.js';

/** Returns a name that starts with `stem` and does not occur in the code. */
export function unusedName(stem: string, code: string): string {
  let name = stem;
  while (code.includes(name)) name += '$';
  return name;
}

/** One statement that loads a module. */
export interface ModuleRequest extends Import {
  readonly index: number;
  readonly statement: Node;
  /** The variable that holds the imported module's exports. */
  readonly variable: string;
  /** The local names of `import * as`. */
  readonly namespaces: string[];
  usesDefault?: boolean;
}

export interface ImportedName {
  readonly request: ModuleRequest;
  readonly name: string;
}

export class Linkage {
  readonly requests: ModuleRequest[] = [];
  /** The imported bindings, by local name. */
  readonly imported = new Map<string, ImportedName>();
  /** Maps each exported name to a local name, or to the import that it re-exports. */
  readonly exported = new Map<string, string | ImportedName>();
  /** Statements that must run before any other module can see this one. */
  readonly preamble: string[] = [];
  /** Insertions that are made last, so that they follow whatever else is inserted at their place. */
  readonly suffixes: [at: number, text: string][] = [];
  hasModuleSyntax = false;
  /** The words that a generated variable must not be named. */
  private readonly taken: Set<string>;

  constructor(
    program: Program,
    private readonly edits: Edits,
  ) {
    this.taken = new Set(edits.text.match(/import_[\w$]*/g));
    for (const node of program.body) {
      if (!/^(Import|Export)/.test(node.type)) continue;
      this.hasModuleSyntax = true;
      if (node.type === 'ImportDeclaration') this.takeImport(node);
      else if (node.type === 'ExportNamedDeclaration') this.takeExport(node);
      else if (node.type === 'ExportDefaultDeclaration') this.takeDefault(node);
      else if (node.type === 'ExportAllDeclaration') {
        const request = this.request(node, node.source.value, !node.exported);
        if (!node.exported) continue;
        const namespace = `${request.variable}_all`;
        request.namespaces.push(namespace);
        this.exported.set(nameOf(node.exported) as string, namespace);
      }
    }
  }

  private request(statement: Node, specifier: string, isStar = false): ModuleRequest {
    const index = this.requests.length;
    const stem = /([a-zA-Z]\w*)(\.\w+)?$/.exec(specifier)?.[1] ?? 'module';
    const variablesOf = (name: string): string[] => [name, `${name}_default`, `${name}_all`];
    let variable = `import_${stem}`;
    while (variablesOf(variable).some((name) => this.taken.has(name))) variable += index;
    for (const name of variablesOf(variable)) this.taken.add(name);
    const request = { specifier, names: [], isStar, index, statement, variable, namespaces: [] };
    this.requests.push(request);
    return request;
  }

  private nameIn(request: ModuleRequest, name: string): ImportedName {
    if (name === 'default') request.usesDefault = true;
    return { request, name };
  }

  private takeImport(node: ImportDeclaration): void {
    const request = this.request(node, node.source.value);
    for (const specifier of node.specifiers) {
      if (specifier.type === 'ImportNamespaceSpecifier') request.namespaces.push(specifier.local.name);
      else {
        const name = specifier.type === 'ImportSpecifier' ? (nameOf(specifier.imported) as string) : 'default';
        this.imported.set(specifier.local.name, this.nameIn(request, name));
      }
    }
  }

  private takeExport(node: ExportNamedDeclaration): void {
    if (node.declaration) {
      this.edits.replace({ start: node.start, end: node.declaration.start }, ' '.repeat('export '.length));
      for (const name of namesIn(node.declaration)) this.exported.set(name, name);
      return;
    }
    const request = node.source && this.request(node, node.source.value);
    if (!request) this.edits.replace(node, ';');
    for (const { local, exported } of node.specifiers) {
      const name = nameOf(local) as string;
      this.exported.set(nameOf(exported) as string, request ? this.nameIn(request, name) : name);
    }
  }

  private takeDefault(node: ExportDefaultDeclaration): void {
    const { edits } = this;
    const { declaration: value } = node;
    const keywords = { start: node.start, end: value.start };
    const own = value.type === 'FunctionDeclaration' || value.type === 'ClassDeclaration' ? value.id?.name : undefined;
    const binding = own ?? unusedName('__default', edits.text);
    this.exported.set('default', binding);
    if (own) edits.replace(keywords, '');
    else if (value.type === 'FunctionDeclaration') {
      edits.replace(keywords, '');
      const head = /(?:\/\*[\s\S]*?\*\/|\/\/.*|[^(])*/y;
      head.lastIndex = value.start;
      head.test(edits.text);
      edits.insert(head.lastIndex, ` ${binding}`);
      // The module may have an `Object` of its own.
      this.preamble.push(`({}).constructor.defineProperty(${binding},"name",{value:"default"});`);
    } else {
      // The value goes through a property so that an anonymous function or class is named `default`.
      edits.replace(keywords, `const ${binding} = { default: `);
      if (node.end > value.end) edits.replace({ start: node.end - 1, end: node.end }, '}.default;');
      else this.suffixes.push([node.end, '}.default;']);
    }
  }
}
