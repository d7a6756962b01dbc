// esbuild cannot emit `design:*` metadata, so each decorated member gets one more decorator that records it.

import type { Class, Function as FunctionNode, MethodDefinition, Node } from 'oxc-parser';
import { classesIn, keyOf, nameOf } from '../../../src/source/nodes.js';
import type { SourceFile } from '../../../src/source/syntax.js';
import { LINK, OPTIONAL } from './compiled.js';
import { DesignTypes } from './design-types.js';
import type { Edits } from './edits.js';
import type { OpaqueImport, TypeDeclarations } from './type-declarations.js';

function decoratorsOf(node: Node): readonly Node[] {
  return (Reflect.get(node, 'decorators') as Node[] | undefined) ?? [];
}

function parametersOf({ params }: FunctionNode): Node[] {
  return params.filter((param) => nameOf(param) !== 'this');
}

function annotationOf(param: Node | undefined): Node | undefined {
  if (param?.type === 'TSParameterProperty') return annotationOf(param.parameter);
  if (param?.type === 'AssignmentPattern') return annotationOf(param.left);
  const type = param && (Reflect.get(param, 'typeAnnotation') as { typeAnnotation: Node } | null)?.typeAnnotation;
  if (param?.type !== 'RestElement') return type;
  if (type?.type === 'TSArrayType') return type.elementType;
  return type?.type === 'TSTypeReference' ? type.typeArguments?.params[0] : undefined;
}

class MetadataWriter {
  private readonly types: DesignTypes;
  private readonly namespaces = new Map<string, string>();

  constructor(
    private readonly source: SourceFile,
    private readonly edits: Edits,
    declarations: TypeDeclarations,
    hasStrictNulls: boolean,
  ) {
    this.types = new DesignTypes(source, declarations, hasStrictNulls, (opaque) => this.readAtRunTime(opaque));
  }

  write(type: Class): void {
    const methods = type.body.body.filter(
      (member): member is MethodDefinition => member.type === 'MethodDefinition' && member.value.body !== null,
    );
    for (const member of type.body.body) {
      if (/Property(Definition)?$/.test(member.type))
        this.add(member, [], () => ({ type: this.types.of(Reflect.get(member, 'typeAnnotation')) }));
    }
    for (const method of methods) {
      const { kind, value } = method;
      if (kind === 'constructor') this.add(type, parametersOf(value), () => ({ paramtypes: this.listOf(value) }));
      else if (kind === 'method') {
        const returned = (): string =>
          value.returnType ? this.types.of(value.returnType) : value.async ? 'Promise' : 'void 0';
        this.add(method, parametersOf(value), () => ({
          type: 'Function',
          paramtypes: this.listOf(value),
          returntype: returned(),
        }));
      } else {
        const half = (wanted: string): FunctionNode | undefined =>
          methods.find(
            (other) => other.kind === wanted && other.static === method.static && keyOf(other) === keyOf(method),
          )?.value;
        const written = annotationOf(half('set')?.params.at(-1)) ?? half('get')?.returnType;
        this.add(method, parametersOf(value), () => ({
          type: this.types.of(written),
          paramtypes: this.listOf(half('set') ?? value),
        }));
      }
    }
  }

  private listOf(method: FunctionNode): string {
    return `[${parametersOf(method).map((param) => this.types.of(annotationOf(param)))}]`;
  }

  /** Inserts the decorator last, so that it is applied first: parameter decorators read what it records. */
  private add(holder: Node, params: readonly Node[], entries: () => Record<string, string>): void {
    const last = [holder, ...params].flatMap(decoratorsOf).at(-1);
    if (!last) return;
    const fields = Object.entries(entries()).map(([key, value]) => `${key}:${value}`);
    this.edits.insert(last.end, ` @${LINK}.metadata({${fields}}) `);
  }

  /** Returns code that reads the name through a namespace import, where a type-only name is undefined, not an error. */
  private readAtRunTime({ specifier, path }: OpaqueImport): string {
    const statement = this.source.program.body.find(
      (node) => node.type === 'ImportDeclaration' && node.source.value === specifier,
    );
    if (!statement) return 'Object';
    if (!this.namespaces.has(specifier)) {
      this.namespaces.set(specifier, `__types${this.namespaces.size}`);
      this.edits.insert(
        statement.end,
        `;import * as ${this.namespaces.get(specifier)} from ${JSON.stringify(OPTIONAL + specifier)};`,
      );
    }
    return `${LINK}.classOf(${[this.namespaces.get(specifier), ...path].join('?.')}, true)`;
  }
}

export function addDecoratorMetadata(
  source: SourceFile,
  edits: Edits,
  declarations: TypeDeclarations,
  hasStrictNulls: boolean,
): void {
  const writer = new MetadataWriter(source, edits, declarations, hasStrictNulls);
  for (const { node } of classesIn(source)) if (!node.declare) writer.write(node);
}
