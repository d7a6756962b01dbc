// Computes the value that tsc records for a type under `emitDecoratorMetadata`.

import type { Node, TSTypeReference } from 'oxc-parser';
import { nameOf } from '../../../src/source/nodes.js';
import type { SourceFile } from '../../../src/source/syntax.js';
import { LINK } from './compiled.js';
import { type Declared, type OpaqueImport, pathOf, type TypeDeclarations } from './type-declarations.js';

const NOTHING = 'void 0';
const BY_SYNTAX: Readonly<Record<string, string>> = {
  TSVoidKeyword: NOTHING,
  TSUndefinedKeyword: NOTHING,
  TSNeverKeyword: NOTHING,
  TSNullKeyword: NOTHING,
  TSFunctionType: 'Function',
  TSConstructorType: 'Function',
  TSArrayType: 'Array',
  TSTupleType: 'Array',
  TSBooleanKeyword: 'Boolean',
  TSStringKeyword: 'String',
  TSTemplateLiteralType: 'String',
  TSNumberKeyword: 'Number',
  TSBigIntKeyword: 'BigInt',
  TSSymbolKeyword: 'Symbol',
};
const BY_LITERAL: Readonly<Record<string, string>> = {
  string: 'String',
  number: 'Number',
  boolean: 'Boolean',
  bigint: 'BigInt',
};
const BY_GLOBAL: ReadonlyMap<string, string> = new Map([
  ['Array', 'Array'],
  ['ReadonlyArray', 'Array'],
  ['Function', 'Function'],
  ...['Uppercase', 'Lowercase', 'Capitalize', 'Uncapitalize'].map((name): [string, string] => [name, 'String']),
]);
/** TypeScript's own generic types that leave a primitive or an array what it is. */
const KEEPS_KIND = /^(Readonly|Required|Partial|Exclude|Extract|NonNullable|Awaited)$/;
/** The common global types that have no value. Like those that have one, they are not looked for in the project. */
const BUILT_IN =
  /^(Record|Pick|Omit|ReturnType|InstanceType|Parameters|PromiseLike|(Async)?(Iterable|Generator)|Readonly(Map|Set)|NodeJS)$/;
/** Stops the recursion on circular type aliases. */
const MAX_DEPTH = 20;

function hasCallSignature(members: readonly Node[]): boolean {
  return members.some(({ type }) => type === 'TSCallSignatureDeclaration');
}

export class DesignTypes {
  /** What the parameters of the generic aliases that are being expanded stand for. */
  private typeArguments = new Map<Node, string>();

  constructor(
    private readonly home: SourceFile,
    private readonly declarations: TypeDeclarations,
    private readonly hasStrictNulls: boolean,
    /** Returns code that reads a name at run time, from a module whose types are unavailable. */
    private readonly readAtRunTime: (opaque: OpaqueImport) => string,
  ) {}

  /** Returns code that is valid where the type is written. Behind an alias (`depth` > 0), a class is `Object`. */
  of(type: Node | null | undefined, source: SourceFile = this.home, depth = 0): string {
    if (!type || depth > MAX_DEPTH) return 'Object';
    const inner = (part: Node): string => this.of(part, source, depth);
    switch (type.type) {
      case 'TSTypeAnnotation':
      case 'TSParenthesizedType':
        return inner(type.typeAnnotation);
      case 'TSTypeOperator':
        if (type.operator === 'keyof') return depth > 0 ? 'String' : 'Object';
        return type.operator === 'readonly' ? inner(type.typeAnnotation) : 'Object';
      case 'TSTypePredicate':
        return type.asserts ? NOTHING : 'Boolean';
      case 'TSLiteralType':
        return this.ofValue(type.literal);
      case 'TSUnionType':
        return this.ofAll(type.types, source, depth);
      case 'TSIntersectionType': {
        // A branded `string & { … }` is a string to the checker, which sees what is behind an alias.
        const branded = depth > 0 && type.types.map(inner).find((part) => part !== 'Object');
        const known = type.types.filter((part) => part.type !== 'TSUnknownKeyword');
        return branded || this.ofAll(known, source, depth);
      }
      case 'TSConditionalType':
        return this.ofAll([type.trueType, type.falseType], source, depth);
      case 'TSTypeLiteral':
        return depth > 0 && hasCallSignature(type.members) ? 'Function' : 'Object';
      case 'TSIndexedAccessType':
        return depth > 0 ? this.ofConstantsItems(type.objectType, source) : 'Object';
      case 'TSTypeReference':
        return this.ofReference(type, source, depth);
      default:
        return BY_SYNTAX[type.type] ?? 'Object';
    }
  }

  private ofValue(node: Node | null | undefined): string {
    if (node?.type === 'UnaryExpression') return this.ofValue(node.argument);
    if (node?.type === 'TemplateLiteral') return 'String';
    return (node?.type === 'Literal' && BY_LITERAL[typeof node.value]) || 'Object';
  }

  private ofAll(types: readonly Node[], source: SourceFile, depth: number): string {
    const isLeftOut = ({ type }: Node): boolean =>
      type === 'TSNeverKeyword' || (!this.hasStrictNulls && /^TS(Null|Undefined)Keyword$/.test(type));
    return oneOf(types.filter((type) => !isLeftOut(type)).map((type) => this.of(type, source, depth)));
  }

  /** Handles the enum-like types `(typeof ROLES)[number]` and `(typeof Role)[keyof typeof Role]`. */
  private ofConstantsItems(holder: Node, source: SourceFile): string {
    if (holder.type === 'TSParenthesizedType') return this.ofConstantsItems(holder.typeAnnotation, source);
    const name = holder.type === 'TSTypeQuery' ? nameOf(holder.exprName) : undefined;
    let values: (Node | null)[] = [null];
    source.walk((node) => {
      if (node.type !== 'VariableDeclarator' || nameOf(node.id) !== name) return;
      const value = node.init?.type === 'TSAsExpression' ? node.init.expression : node.init;
      if (value?.type === 'ArrayExpression') values = value.elements;
      if (value?.type === 'ObjectExpression')
        values = value.properties.map((part) => (part.type === 'Property' ? part.value : null));
    });
    return oneOf(values.map((value) => this.ofValue(value)));
  }

  private ofReference(type: TSTypeReference, source: SourceFile, depth: number): string {
    const path = pathOf(type.typeName);
    const written = path.join('.');
    const found = this.declarations.find(source, path, type.start);
    if (!found) return BY_GLOBAL.get(written) ?? this.ofGlobal(type, source, depth);
    if (!('nodes' in found)) return depth > 0 || found.isTypeOnly ? 'Object' : this.readAtRunTime(found);
    const { nodes } = found;
    const has = (kind: string): boolean => nodes.some((node) => node.type === kind);
    if (has('ClassDeclaration')) return depth > 0 ? 'Object' : found.isTypeOnly ? 'Function' : written;
    const own = this.ofDeclared(found, type, source, depth);
    // A constant of the same name may be the constructor of the type.
    const mayBeClass =
      own === 'Object' &&
      depth === 0 &&
      !found.isTypeOnly &&
      nodes.some(
        (node) =>
          node.type === 'VariableDeclarator' && !/^(Object|Array|Arrow|TSAs|Literal)/.test(node.init?.type ?? ''),
      );
    return mayBeClass ? `${LINK}.classOf(${written})` : own;
  }

  private ofGlobal(type: TSTypeReference, source: SourceFile, depth: number): string {
    const path = pathOf(type.typeName);
    const [name = ''] = path;
    if (KEEPS_KIND.test(name)) return depth > 0 ? this.of(type.typeArguments?.params[0], source, depth) : 'Object';
    const found = name in globalThis || BUILT_IN.test(name) ? undefined : this.declarations.findGlobal(this.home, path);
    const declared = found && 'nodes' in found ? this.ofDeclared(found, type, source, depth) : 'Object';
    return declared !== 'Object' || depth > 0 ? declared : `${LINK}.classOf(globalThis.${path.join('?.')})`;
  }

  /** tsc applies type arguments only behind an alias, not where the decorated member's type is written. */
  private ofDeclared(found: Declared, { typeArguments }: TSTypeReference, source: SourceFile, depth: number): string {
    const outer = this.typeArguments;
    const alias = depth > 0 ? found.nodes.find((node) => node.type === 'TSTypeAliasDeclaration') : undefined;
    const given = (alias?.typeParameters?.params ?? []).map((parameter, index): [Node, string] => {
      const argument = typeArguments?.params[index];
      return [parameter, this.of(argument ?? parameter.default, argument ? source : found.source, depth + 1)];
    });
    this.typeArguments = new Map([...outer, ...given]);
    const kinds = found.nodes.flatMap((node) => this.ofDeclaration(node, found.source, depth));
    this.typeArguments = outer;
    return oneOf(kinds, 'Object');
  }

  /** Whether the constant expression that initialises an enum member is a string. */
  private isString(value: Node | null | undefined, source: SourceFile, depth = 0): boolean {
    if (!value || depth > MAX_DEPTH) return false;
    if (value.type === 'ParenthesizedExpression' || value.type === 'TSAsExpression')
      return this.isString(value.expression, source, depth);
    if (value.type === 'BinaryExpression')
      return value.operator === '+' && [value.left, value.right].some((side) => this.isString(side, source, depth));
    if (value.type !== 'Identifier' && value.type !== 'MemberExpression') return this.ofValue(value) === 'String';
    let sibling: Node | undefined;
    source.walk((node) => {
      if (node.start > value.start || node.end < value.end) return false;
      if (node.type === 'TSEnumBody') sibling = node.members.find(({ id }) => nameOf(id) === nameOf(value));
      return true;
    });
    const found = sibling
      ? { source, nodes: [sibling] }
      : this.declarations.find(source, pathOf(value), value.start, { seen: new Set(), isValue: true });
    return (
      found !== undefined &&
      'nodes' in found &&
      found.nodes.some((node) =>
        this.isString(Reflect.get(node, 'initializer') ?? Reflect.get(node, 'init'), found.source, depth + 1),
      )
    );
  }

  private ofDeclaration(node: Node, source: SourceFile, depth: number): string[] {
    const argument = this.typeArguments.get(node);
    if (argument) return [argument];
    const ofMember = ({ initializer }: { initializer: Node | null }): string =>
      this.isString(initializer, source) ? 'String' : 'Number';
    if (node.type === 'TSEnumDeclaration')
      return node.body.members.length > 0 ? node.body.members.map(ofMember) : ['Number'];
    if (node.type === 'TSEnumMember') return [ofMember(node)];
    if (node.type === 'TSTypeAliasDeclaration') return [this.of(node.typeAnnotation, source, depth + 1)];
    if (node.type === 'TSTypeParameter')
      return [this.of(node.constraint, source, depth + 1)].map((kind) =>
        /Array|Function/.test(kind) ? 'Object' : kind,
      );
    return node.type === 'TSInterfaceDeclaration' && hasCallSignature(node.body.body) ? ['Function'] : [];
  }
}

/** Returns the value that all share, or `Object` if they differ. */
function oneOf(values: readonly string[], ifNone = NOTHING): string {
  return values.every((value) => value === values[0]) ? (values[0] ?? ifNone) : 'Object';
}
