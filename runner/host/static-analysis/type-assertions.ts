// Generates TypeScript assignments that compile only if each injected value fits its parameter.
import type { Class } from 'oxc-parser';
import type { ClassShape } from '../../../decorators/class-reader.js';
import type { SourceFile } from '../../../src/source/syntax.js';
import type { BoundMethod, Injection } from './wiring.js';

/** Types that mirror how the resolver unwraps a fixture's return value. They must not depend on the user's `lib`. */
const HELPERS = `/// <reference lib="esnext" />
import type { Clock, Mock, TestInfo } from 'decotest';
type IsAny<T> = 0 extends 1 & T ? true : false;
type Held<T> = IsAny<T> extends true ? any : T extends { ok: boolean; orThrow(): unknown } ? (T extends { value: infer V } ? V : never) : T;
type Returned<F> = F extends (...args: never) => infer R ? Awaited<R> : any;
export type Yields<F> = Returned<F> extends Iterable<infer Y> | AsyncIterable<infer Y> ? Held<Awaited<Y>> : any;
export type Gives<F> = IsAny<Returned<F>> extends true ? any : [Returned<F>] extends [Generator<any, any, any> | AsyncGenerator<any, any, any>] ? Yields<F> : Held<Returned<F>>;
export type Takes<F, I extends number> = F extends (...args: infer P) => unknown ? (\`\${I}\` extends keyof P ? P[I] : number extends P['length'] ? P[I] : any) : any;
export type Field<P, K> = K extends keyof NonNullable<P> ? NonNullable<P>[K] : any;
export type Item<T, I> = T extends readonly (infer V)[] ? V : T extends object ? T[keyof T] : any;
type InRow<R, I extends number, Missing> = IsAny<R> extends true ? any : unknown extends R ? any
  : R extends readonly unknown[] ? (number extends R['length'] ? any : \`\${I}\` extends keyof R ? R[I] : Missing) : I extends 0 ? R : Missing;
export type Cell<T, I extends number> = IsAny<T> extends true ? any : InRow<Item<T, I>, I, never>;
export type Covers<T, I extends number> = IsAny<T> extends true ? any : IsAny<Cell<T, I>> extends true ? any : Extract<InRow<Item<T, I>, I, 'no value!'>, 'no value!'>;
export interface BuiltIns {
  tmpDir: string; tmpFile: string; clock: Clock; mock: Mock; testInfo: TestInfo;
  signal: typeof globalThis extends { AbortSignal: { prototype: infer S } } ? S : any;
  env: typeof globalThis extends { process: { env: infer E } } ? E : Record<string, string | undefined>;
}
`;

/** The generated sources that override files on disk, and the injection that each range in them checks. */
export class TypeAssertions {
  readonly texts = new Map<string, string>();
  private readonly ranges: { file: string; start: number; end: number; injection: Injection }[] = [];
  private readonly aliases = new Map<Class, string>();
  private readonly added = new Set<string>();

  constructor(readonly helperFile: string) {
    this.texts.set(helperFile, HELPERS);
  }

  /** Adds an assignment that compiles only if the parameter accepts what it is given. */
  add(injection: Injection): void {
    const { consumer, slot, given } = injection;
    const helper = (name: string): string => `${importOf(this.helperFile)}.${name}`;
    const takerType = this.typeOf(consumer);
    // Check a value in its own file, where its names resolve and its literals keep their types.
    const written = 'node' in given ? given : 'table' in given ? given.table : undefined;
    const home = written?.source;
    if (home && (!isTyped(home) || mayUseLocals(consumer))) return;
    const text = written && `(${written.source.text.slice(written.node.start, written.node.end)})`;
    let value = text;
    if ('table' in given) value = `null! as ${helper(given.part)}<typeof __table, ${slot.index}>`;
    else if ('builtIn' in given) value = `null! as ${helper('BuiltIns')}['${given.builtIn}']`;
    else if ('method' in given) {
      const type = this.typeOf(given);
      value = type && `null! as ${helper(given.method.node.value.generator ? 'Yields' : 'Gives')}<${type}>`;
    }
    const whole = `${helper('Takes')}<${takerType}, ${slot.index}>`;
    const wanted = injection.mismatchMessage
      ? 'void'
      : slot.key
        ? `${helper('Field')}<${whole}, ${JSON.stringify(slot.key)}>`
        : whole;
    const table = 'table' in given ? `const __table = ${text}; ` : '';
    const line = `\n;async () => { ${table}const _: ${wanted} = ${value}; };`;
    if (!takerType || !value || this.added.has(line + slot.location)) return;
    this.added.add(line + slot.location);
    const file = home?.file ?? this.helperFile;
    const before = this.texts.get(file) ?? home?.text ?? '';
    this.texts.set(file, before + line);
    this.ranges.push({ file, start: before.length, end: before.length + line.length, injection });
  }

  get files(): string[] {
    return [...new Set([this.helperFile, ...this.ranges.map(({ file }) => file)])];
  }

  get isEmpty(): boolean {
    return this.ranges.length === 0;
  }

  injectionAt(file: string, offset: number): Injection | undefined {
    return this.ranges.find((range) => range.file === file && range.start <= offset && offset < range.end)?.injection;
  }

  private typeOf({ method, through }: BoundMethod): string | undefined {
    const holder = this.exportOf(through) ?? this.exportOf(method.owner);
    return holder && `(typeof ${holder})${method.isStatic ? '' : "['prototype']"}[${JSON.stringify(method.key)}]`;
  }

  /** Exports a top-level class under an alias, and returns its import. A class inside a function cannot be exported. */
  private exportOf({ node, source }: ClassShape): string | undefined {
    const name = isTyped(source) ? topLevelName(node, source) : undefined;
    if (name === undefined || name === 'default') return name && `${importOf(source.file)}.default`;
    if (!this.aliases.has(node)) {
      const alias = `__decotest${this.aliases.size}`;
      this.aliases.set(node, alias);
      this.texts.set(source.file, `${this.texts.get(source.file) ?? source.text}\nexport { ${name} as ${alias} };`);
    }
    return `${importOf(source.file)}.${this.aliases.get(node)}`;
  }
}

export function isTyped({ file }: SourceFile): boolean {
  return /\.[cm]?tsx?$/.test(file);
}

function mayUseLocals({ method: { owner } }: BoundMethod): boolean {
  return topLevelName(owner.node, owner.source) === undefined;
}

function importOf(file: string): string {
  return `import(${JSON.stringify(file.replaceAll('\\', '/').replace(/\.([cm]?)tsx?$/, '.$1js'))})`;
}

export function topLevelName(wanted: Class, { program }: SourceFile): string | undefined {
  for (const statement of program.body) {
    const node = 'declaration' in statement ? statement.declaration : statement;
    if (node === wanted) return wanted.id?.name ?? 'default';
    const id =
      node?.type === 'VariableDeclaration' ? node.declarations.find(({ init }) => init === wanted)?.id : undefined;
    if (id?.type === 'Identifier') return id.name;
  }
  return undefined;
}
