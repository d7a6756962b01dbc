// Rewrites a module as a function, which the loader can call again for each test file. Each use of an import reads it
// from its module, so bindings are live and spies take effect. Line numbers are preserved.

import type { Node, Program } from 'oxc-parser';
import { namesIn } from '../../../src/source/nodes.js';
import { parse } from '../../../src/source/parser.js';
import type { Format } from '../resolver/format.js';
import { BINDING_READER, COMMONJS_SCOPE, type Export, LINK, type ModuleInfo } from './compiled.js';
import { Edits, type Shift } from './edits.js';
import { type ImportedName, Linkage, type ModuleRequest, unusedName } from './linkage.js';
import { type FormatRule, formatOf, needsCommonJsScope } from './module-format.js';
import { inlineNameCalls } from './names.js';
import { namerFor, showOperands } from './operands.js';
import { type Skeleton, skeletonOf } from './plain-lines.js';
import type { Hoister, SourceModule } from './plugin.js';
import { type Reference, type Scan, scan } from './scan.js';

export interface RewriteOptions extends FormatRule {
  /** Top-level await is an error, instead of making the file an ES module. */
  readonly mustBeCommonJs: boolean;
  /** V8 accepts the code as CommonJS. */
  readonly isPlain?: boolean;
  /** In CommonJS, each module loads at its import statement, as in tsc's output, instead of at the top. */
  readonly importsInPlace: boolean;
  /** The code is esbuild's output, not what the user wrote. */
  readonly isCompiled: boolean;

  readonly readsOwnExports?: boolean;
  readonly hoist?: SourceModule['hoist'];
  /** Instruments assertions. Only set for tests and their helpers, as other code may have an `assert` in a hot loop. */
  readonly showsOperands?: boolean;
  /** Keeps each imported name in scope, so that a debugger can evaluate it. */
  readonly keepsImportedNames?: boolean;
}

/** Padding that can be replaced by `return ` without shifting any column. */
export const ROOM_FOR_RETURN = '       ';

function access(holder: string, name: string): string {
  return /^[a-zA-Z_$][\w$]*$/.test(name) ? `${holder}.${name}` : `${holder}[${JSON.stringify(name)}]`;
}

/** The names of `export const`, each with the identifier that declares it. */
function exportedConstants({ body }: Program): Map<string, Node> {
  const declarators = body.flatMap((node) =>
    node.type === 'ExportNamedDeclaration' &&
    node.declaration?.type === 'VariableDeclaration' &&
    node.declaration.kind === 'const'
      ? node.declaration.declarations
      : [],
  );
  return new Map(declarators.flatMap(({ id }) => (id.type === 'Identifier' ? [[id.name, id]] : [])));
}

export class Rewriter {
  private readonly edits: Edits;
  readonly linkage: Linkage;
  readonly found: Scan;
  readonly format: Format;
  /** The variable that holds the `Link`. Plain JavaScript may use the usual name itself. */
  private readonly link: string;
  /** The import statement of each `import * as`, by local name. */
  private readonly namespaces: Map<string, ModuleRequest>;
  private readonly ownConstants: Map<string, Node>;

  constructor(
    private readonly program: Program,
    text: string,
    private readonly options: RewriteOptions,
    private readonly hoister: Hoister | undefined,
    runs?: Skeleton['runs'],
  ) {
    this.edits = new Edits(text);
    this.linkage = new Linkage(program, this.edits);
    this.ownConstants =
      options.readsOwnExports && options.format === 'commonjs' ? exportedConstants(program) : new Map();
    const { imported, requests, hasModuleSyntax } = this.linkage;
    this.namespaces = new Map(requests.flatMap((request) => request.namespaces.map((name) => [name, request])));
    this.found = scan(
      program,
      new Set([...imported.keys(), ...this.ownConstants.keys(), ...this.namespaces.keys()]),
      options.showsOperands ? namerFor(this.linkage) : undefined,
      runs,
    );
    this.format = formatOf(options, { ...options, found: this.found, hasModuleSyntax });
    this.link = options.isCompiled || options.showsOperands ? LINK : unusedName(LINK, text);
  }

  rewrite(): { code: string; shifts: Shift[]; info: ModuleInfo } {
    const { edits, linkage, found, format, program, link } = this;
    if (found.hasTopLevelAwait && this.options.mustBeCommonJs)
      throw new SyntaxError('CommonJS has no top-level await; make the file an ES module');
    const { exports, getters } = this.exportsAndGetters();
    const isStrict =
      format === 'module' ||
      linkage.hasModuleSyntax ||
      program.body.some((node) => 'directive' in node && node.directive === 'use strict');
    const isPlain = format === 'commonjs' && this.options.isPlain;
    const hasScope =
      format === 'commonjs' || this.options.isForced || (this.options.isTypeless && needsCommonJsScope(found));
    // Plain CommonJS may redeclare a parameter, as in `var exports = exports || {}`. Other code may shadow it with `const`.
    const [scope, parameters] = isPlain ? [[], [link, ...COMMONJS_SCOPE]] : [hasScope ? COMMONJS_SCOPE : [], [link]];
    const kind = format === 'commonjs' ? 'function' : found.hasTopLevelAwait ? 'async function*' : 'function*';
    const definition = linkage.hasModuleSyntax || format === 'module' ? `${link}.define([${getters.join()}]);` : '';
    const [around, names] = this.importedNames();
    edits.prepend(
      `${ROOM_FOR_RETURN}(function(${scope}){${around}return ${kind}(${parameters}){${isStrict ? '"use strict";' : ''}${names}${linkage.preamble.join('')}${definition}${this.loads()}`,
    );
    if (program.hashbang) edits.replace(program.hashbang, '');
    showOperands(found.conditions, edits);
    this.rewriteUses();
    if (this.options.isCompiled) inlineNameCalls(found, edits);
    for (const [at, text] of linkage.suffixes) edits.insert(at, text);
    const { text, shifts } = edits.apply();
    const imports = linkage.requests.map(({ specifier, names, isStar }) => ({
      specifier,
      names,
      ...(isStar && { isStar }),
    }));
    const info = {
      format,
      hasModuleSyntax: linkage.hasModuleSyntax,
      keepsDynamicImports: isPlain && !this.options.isForced,
      hasEvalImport: found.evaluatesStrings && found.hasImportInString,
      isAsync: found.hasTopLevelAwait,
      imports,
      exports,
    };
    // The reader's `eval` makes V8 keep every variable on the heap.
    const ending = this.options.isInstalled ? '' : `;${link}.expose(${BINDING_READER})`;
    return { code: `${text}\n${ending}}})`, shifts, info };
  }

  /** Returns a `with` around the module, and the code that gives it getters. A variable would not follow a live binding. */
  private importedNames(): [around: string, getters: string] {
    if (!this.options.keepsImportedNames || this.linkage.imported.size === 0) return ['', ''];
    const holder = `${this.link}_imports`;
    const getters = Array.from(this.linkage.imported, ([local, name]) => `get ${local}(){return ${this.read(name)}}`);
    return [`var ${holder}={};with(${holder})`, `${holder}.__proto__={__proto__:null,${getters}};`];
  }

  /** Whether a default import is read from a holder that `withDefault` returns. */
  private get unwrapsDefaults(): boolean {
    return this.format === 'commonjs' || Boolean(this.options.isTypeless && !this.options.isInstalled);
  }

  private read({ request: { variable }, name }: ImportedName): string {
    return access(name === 'default' && this.unwrapsDefaults ? `${variable}_default` : variable, name);
  }

  private exportsAndGetters(): { exports: Export[]; getters: string[] } {
    const { linkage, found } = this;
    const declarations = new Map<string, number>();
    for (const node of this.program.body)
      if (/^(Export|Variable)/.test(node.type))
        for (const name of namesIn(node)) declarations.set(name, (declarations.get(name) ?? 0) + 1);
    const entries = [...linkage.exported].sort(([a], [b]) =>
      this.format === 'module' && a < b ? -1 : Number(this.format === 'module'),
    );
    const getters: string[] = [];
    const exports = entries.map(([name, given]): Export => {
      const source = typeof given === 'string' ? (linkage.imported.get(given) ?? given) : given;
      getters.push(`()=>${typeof source === 'string' ? source : this.read(source)}`);
      if (typeof source !== 'string') return { name, from: [source.request.index, source.name] };
      return {
        name,
        ...(source !== name && { local: source }),
        isConstant: !found.assigned.has(source) && (declarations.get(source) ?? 0) < 2,
      };
    });
    return { exports, getters };
  }

  /** Returns the code that loads imports before the first statement. Imports that load in place are rewritten there. */
  private loads(): string {
    const { edits, linkage, format, found } = this;
    const isUsedEarly = ({ name, start }: Reference): boolean =>
      start < ((linkage.imported.get(name)?.request ?? this.namespaces.get(name))?.statement.start ?? 0);
    const inPlace = format === 'commonjs' && this.options.importsInPlace && !found.references.some(isUsedEarly);
    const readsDefault = (local: string): boolean =>
      found.references.some(({ name, end }) => name === local && edits.text.startsWith('.default', end));
    const [first, ahead]: [string[], string[]] = [[], []];
    for (const request of linkage.requests) {
      const code = format === 'module' ? this.opening(request) : this.requiring(request, readsDefault);
      const isFirst = this.hoister?.needs(request.specifier);
      edits.replace(request.statement, inPlace && !isFirst ? code : ';');
      if (isFirst || !inPlace) (isFirst ? first : ahead).push(code);
    }
    return [...first, this.hoister?.apply(edits) ?? '', ...ahead, format === 'module' ? 'yield;' : ''].join('');
  }

  private opening({ index, variable, namespaces, usesDefault }: ModuleRequest): string {
    const parts = [
      `${variable}=${this.link}.open(${index})`,
      ...(usesDefault && this.unwrapsDefaults ? [`${variable}_default=${this.link}.withDefault(${variable})`] : []),
      ...namespaces.map((name) => `${name}=${variable}`),
    ];
    return `var ${parts.join()};`;
  }

  /** @param readsDefault Whether the code reads the `default` property of a name. */
  private requiring(
    { index, variable, namespaces, usesDefault }: ModuleRequest,
    readsDefault: (name: string) => boolean,
  ): string {
    const { link } = this;
    const parts = [
      `${variable}=${link}.require(${index})`,
      ...(usesDefault ? [`${variable}_default=${link}.withDefault(${variable})`] : []),
      ...namespaces.map((name) => `${name}=${link}.${readsDefault(name) ? 'withDefault' : 'namespaceOf'}(${variable})`),
    ];
    return `var ${parts.join()};`;
  }

  private rewriteUses(): void {
    const { edits, found, linkage, link } = this;
    const used = new Set(found.references.map(({ name }) => name));
    const reexported = new Set(linkage.exported.values());
    for (const [local, { request, name }] of linkage.imported)
      if (used.has(local) || !reexported.has(local)) request.names.push(name);
    const values = new Map(Array.from(linkage.imported, ([local, imported]) => [local, this.read(imported)]));
    for (const { name, start, end, isShorthand, isCalled, startsStatement } of found.references) {
      if (this.ownConstants.get(name)?.start === start || this.namespaces.has(name)) continue;
      const value = values.get(name) ?? `${link}.exports.${name}`;
      if (isCalled) edits.swap(start, end, `${startsStatement ? ';' : ''}(0, ${value})`);
      else edits.swap(start, end, isShorthand ? `${name}: ${value}` : value);
    }
    for (const node of found.metas) edits.replace(node, `${link}.meta`);

    for (const { start, source } of found.dynamicImports)
      if (!this.hoister?.isPath(source)) edits.replace({ start, end: start + 'import'.length }, `${link}.import`);
  }
}

/** The fast path, which parses only the skeleton. Returns undefined if the whole code must be parsed. */
function fromSkeleton(text: string, options: RewriteOptions): Rewriter | undefined {
  const { text: skeleton, runs } = skeletonOf(text);
  const { program, errors } = parse('module.js', skeleton, { sourceType: 'module', preserveParens: true });
  const rewriter = errors.length === 0 ? new Rewriter(program, text, options, undefined, runs) : undefined;
  return rewriter?.found.plainRuns === runs.size ? rewriter : undefined;
}

/** Parses and scans a module. Throws a SyntaxError for invalid code, with an `offset` if the position is known. */
export function analyse(text: string, options: RewriteOptions): Rewriter {
  const needsWholeTree = options.hoist || (options.readsOwnExports && /^export const/m.test(text));
  const quick = options.isCompiled && !needsWholeTree ? fromSkeleton(text, options) : undefined;
  if (quick) return quick;
  const parseAs = (sourceType: 'module' | 'commonjs'): ReturnType<typeof parse> =>
    parse('module.js', text, { sourceType, preserveParens: true });
  let parsed = parseAs(options.isPlain && options.format === 'commonjs' ? 'commonjs' : 'module');
  // Only a script may have `with`, or a `return` at its top level.
  if (parsed.errors.length > 0 && (options.format === 'commonjs' || options.isForced)) {
    const script = parseAs('commonjs');
    if (script.errors.length === 0) parsed = script;
  }
  const [error] = parsed.errors;
  if (error) throw Object.assign(new SyntaxError(error.message), { offset: error.labels[0]?.start });
  const hoister = options.hoist?.(parsed.program);
  const moved = hoister?.rearrange(text);
  return moved ? analyse(moved, options) : new Rewriter(parsed.program, text, options, hoister);
}

export function toFunction(text: string, options: RewriteOptions): ReturnType<Rewriter['rewrite']> {
  return analyse(text, options).rewrite();
}
