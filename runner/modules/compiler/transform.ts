// The compile pipeline: decorator metadata, then esbuild, then the rewriting of imports and exports.

import type { TransformFailure, TransformOptions, TransformResult } from 'esbuild';
import { lazyModule } from '../../../src/platform/lazy.js';
import { loadParser, parse } from '../../../src/source/parser.js';
import { SourceFile } from '../../../src/source/syntax.js';
import { importsDecotest, isTestFile } from '../../../src/source/test-files.js';
import { safeGet } from '../../../src/values/kinds.js';

import { needsCompiler } from '../resolver/format.js';
import { errorAt } from '../resolver/load-error.js';
import type { SpecifierResolver } from '../resolver/resolve.js';
import type { EmitOptions } from '../resolver/tsconfig.js';
import { type Compiled, keywordsIn, type ModuleInfo } from './compiled.js';
import { addDecoratorMetadata } from './decorator-metadata.js';
import { Edits, type Shift, Shifts } from './edits.js';
import { type FormatRule, isValidCommonJs } from './module-format.js';
import type { SourceModule } from './plugin.js';
import { shareHelpers, withHiddenAccessors } from './shared-helpers.js';
import { mapComment } from './source-map.js';
import { analyse, type RewriteOptions, type Rewriter } from './to-function.js';
import { TypeDeclarations } from './type-declarations.js';

const esbuild = lazyModule<typeof import('esbuild')>('esbuild');

export interface TransformInput extends SourceModule {
  readonly rule: FormatRule;
  readonly emit: EmitOptions;
  readonly resolver: SpecifierResolver;
  readonly isDebugged?: boolean;
}

interface Prepared {
  readonly text: string;
  readonly shifts: Shift[];
  readonly dependencies: Compiled['dependencies'];
}

/** Matches every `import()`, and every string that holds one. A script without a match needs no syntax tree. */
const MAY_IMPORT = /\bimport\s*[(/]/;

export function transformSync(input: TransformInput): Compiled {
  const prepared = prepare(input);
  try {
    return fromJavaScript(input) ?? finish(input, prepared, esbuild().transformSync(prepared.text, optionsOf(input)));
  } catch (thrown) {
    throw syntaxError(input, prepared, thrown);
  }
}

/** Used to compile many files in parallel. Returns undefined on an error, which is reported when the file loads. */
export async function transformAsync(input: TransformInput): Promise<Compiled | undefined> {
  try {
    const prepared = prepare(input);
    const plain = fromJavaScript(input);
    if (plain) return plain;
    const transforming = withLazyCollector(() => esbuild().transform(prepared.text, optionsOf(input)));
    // The parser loads while esbuild's process starts.
    loadParser();
    return finish(input, prepared, await transforming);
  } catch {
    return undefined;
  }
}

let hasService = false;

/** The first call starts esbuild's process, in which Go's garbage collector would take a third of the time. */
function withLazyCollector<T>(transform: () => T): T {
  if (hasService || 'GOGC' in process.env) return transform();
  hasService = true;
  process.env.GOGC = '500';
  try {
    return transform();
  } finally {
    delete process.env.GOGC;
  }
}

export function hasDecorators(file: string, source: string): boolean {
  let found = false;
  new SourceFile(file, source).walk(({ type }) => {
    found ||= type === 'Decorator';
    return !found;
  });
  return found;
}

/** Compiles a file's decorators and types away, and leaves its JSX and imports for another compiler. */
export function withoutDecorators(file: string, source: string, emit: EmitOptions): { code: string; map: string } {
  const { loader, tsconfigRaw } = optionsOf({ file, emit: { ...emit, jsx: 'preserve' } });
  const { code, map } = esbuild().transformSync(source, {
    loader,
    tsconfigRaw,
    jsx: 'preserve',
    target: 'es2022',
    sourcemap: 'external',
    sourcefile: file,
    logLevel: 'silent',
  });
  return { code: withHiddenAccessors(code), map };
}

function needsEsbuild(input: TransformInput): boolean {
  return !input.isFinished && (needsCompiler(input.file) || Boolean(input.hasJsx || input.isJavaScript || input.map));
}

function asScript(code: string, hasEvalImport?: boolean): Compiled {
  const keywords = keywordsIn(code);
  const info: ModuleInfo = { format: 'commonjs', isScript: true, hasEvalImport, keywords, imports: [], exports: [] };
  return { code, info, dependencies: [], sourceMapChain: () => ({ before: [], after: [] }) };
}

/** Compiles a file without esbuild. Returns undefined if it needs esbuild. */
function fromJavaScript(input: TransformInput): Compiled | undefined {
  if (needsEsbuild(input)) return undefined;
  const { file, source, rule, hoist, map } = input;
  const rewriterOf = (isPlain?: boolean): Rewriter =>
    analyse(source, { ...rewriteOptionsOf(input), isPlain, isCompiled: false });
  if (input.isFinished) return compiledOf(source, rewriterOf(), { shifts: [], dependencies: [] }, map);
  const isPlain = (rule.format === 'commonjs' || rule.isForced) && isValidCommonJs(source);
  if (isPlain && rule.format === 'commonjs' && !hoist && !MAY_IMPORT.test(source)) return asScript(source);
  const rewriter = rewriterOf(isPlain);
  const { found, format, linkage } = rewriter;
  if (found.hasDecorators) return undefined;
  const hasModuleSyntax = linkage.hasModuleSyntax || found.metas.length > 0;
  // A script that is invalid goes to Node too, which reports the error.
  const isScript = isPlain
    ? format === 'commonjs' && found.dynamicImports.length === 0
    : rule.format === 'commonjs' && (hasModuleSyntax ? file.endsWith('.cjs') : !rule.isTypeless);
  return isScript && !hoist
    ? asScript(source, found.evaluatesStrings && found.hasImportInString)
    : compiledOf(source, rewriter, { shifts: [], dependencies: [] });
}

function prepare({ file, source, map, isJavaScript, isFinished, emit, resolver }: TransformInput): Prepared {
  if (isFinished) return { text: source, shifts: [], dependencies: [] };
  // esbuild joins a map that it finds here with its own.
  if (map) return { text: source + mapComment(map), shifts: [], dependencies: [] };
  if (
    isJavaScript ||
    !emit.emitDecoratorMetadata ||
    !emit.experimentalDecorators ||
    !/\.[cm]?tsx?$/.test(file) ||
    !source.includes('@')
  )
    return { text: source, shifts: [], dependencies: [] };
  const edits = new Edits(source);
  const declarations = new TypeDeclarations(resolver);
  addDecoratorMetadata(new SourceFile(file, source), edits, declarations, emit.strictNullChecks ?? false);
  return { ...edits.apply(), dependencies: declarations.dependencies };
}

function rewriteOptionsOf({ file, source, rule, emit, hoist, isDebugged }: TransformInput): RewriteOptions {
  return {
    ...rule,
    isCompiled: true,
    mustBeCommonJs: /\.c[jt]s$/.test(file),
    importsInPlace: emit.importsInPlace ?? false,
    readsOwnExports: emit.readsOwnExports,
    keepsImportedNames: isDebugged && !rule.isInstalled,
    showsOperands: isTestFile(file) || importsDecotest(source),
    hoist,
  };
}

function finish(input: TransformInput, prepared: Prepared, { code, map }: TransformResult): Compiled {
  return compiledOf(input.source, analyse(shareHelpers(code, map), rewriteOptionsOf(input)), prepared, map);
}

function compiledOf(
  source: string,
  rewriter: Rewriter,
  { shifts: before, dependencies }: Omit<Prepared, 'text'>,
  map?: string,
): Compiled {
  const { code, shifts, info } = rewriter.rewrite();
  return {
    code,
    info: { ...info, keywords: keywordsIn(source) },
    dependencies,
    sourceMapChain: () => ({ map, before, after: shifts }),
  };
}

function optionsOf(input: Pick<TransformInput, 'file' | 'emit' | 'hasJsx' | 'isJavaScript'>): TransformOptions {
  const { file } = input;
  const { importsInPlace, readsOwnExports, compilesJavaScript, ...compilerOptions } = input.emit;
  const hasJsx = file.endsWith('.jsx') || input.hasJsx;
  return {
    loader: input.isJavaScript
      ? 'js'
      : file.endsWith('.tsx')
        ? 'tsx'
        : /\.[cm]?ts$/.test(file)
          ? 'ts'
          : hasJsx
            ? 'jsx'
            : 'js',
    platform: 'node',
    target: `node${process.versions.node}`,
    keepNames: true,
    sourcemap: 'external',
    sourcesContent: false,
    tsconfigRaw: { compilerOptions } as TransformOptions['tsconfigRaw'],
    logLevel: 'silent',
  };
}

function syntaxError(input: TransformInput, { shifts }: Prepared, thrown: unknown): unknown {
  const { file, source } = input;
  const [first] = (thrown as Partial<TransformFailure>).errors ?? [];
  if (!first) {
    if (!(thrown instanceof SyntaxError)) return thrown;
    const { line, column } = new SourceFile(file, source).positionOf(
      needsEsbuild(input) ? 0 : Number(safeGet(thrown, 'offset') ?? 0),
    );
    return errorAt(thrown.message, file, line, column, SyntaxError);
  }
  const { line = 1, column = 0, lineText = '' } = first.location ?? {};
  const characters = new Shifts(shifts).before(line - 1, Buffer.from(lineText).subarray(0, column).toString().length);
  const notes = first.notes.filter(({ location }) => !location).map(({ text }) => text);
  const message = [first.text, ...notes, ...openingOf(input, line, first.text)].join('\n');
  return errorAt(message, file, line, characters + 1, SyntaxError);
}

/** esbuild reports a missing closing bracket. This asks oxc where the bracket was opened. */
function openingOf({ file, source }: TransformInput, line: number, message: string): string[] {
  if (!/^(Expected "[\])}]"|Unexpected end of file)/.test(message)) return [];
  const opening = parse(file, source, {}).errors[0]?.labels.find((label) => /opened/i.test(label.message ?? ''));
  const place = opening && new SourceFile(file, source).positionOf(opening.start);
  if (!opening || !place) return [];
  return [
    `the ${source[opening.start]} was opened at ${place.line === line ? '' : `line ${place.line}, `}column ${place.column}`,
  ];
}
