// The compile pipeline: decorator metadata, then esbuild, then the rewriting of imports and exports.

import type { TransformFailure, TransformOptions, TransformResult } from 'esbuild';
import { lazyModule } from '../../../src/platform/lazy.js';
import { parse } from '../../../src/source/parser.js';
import { SourceFile } from '../../../src/source/syntax.js';
import { importsDecotest, isTestFile } from '../../../src/source/test-files.js';
import { safeGet } from '../../../src/values/kinds.js';
import { digestOf } from '../inputs/inputs.js';
import { type Format, hasDecorators, needsCompiler } from '../resolver/format.js';
import { errorAt } from '../resolver/load-error.js';
import type { SpecifierResolver } from '../resolver/resolve.js';
import type { EmitOptions } from '../resolver/tsconfig.js';
import { type Compiled, keywordsIn } from './compiled.js';
import { addDecoratorMetadata } from './decorator-metadata.js';
import { Edits, type Shift, Shifts } from './edits.js';
import type { SourceModule } from './plugin.js';
import { shareHelpers } from './shared-helpers.js';
import { mapComment } from './source-map.js';
import { toFunction } from './to-function.js';
import { TypeDeclarations } from './type-declarations.js';

const esbuild = lazyModule<typeof import('esbuild')>('esbuild');

export interface TransformInput extends SourceModule {
  readonly format: Format;
  readonly emit: EmitOptions;
  readonly resolver: SpecifierResolver;
  /** An ES module gets `require` and the rest of CommonJS's scope. */
  readonly hasRequire: boolean;
}

interface Prepared {
  readonly text: string;
  readonly shifts: Shift[];
  readonly dependencies: Compiled['dependencies'];
}

export function transformSync(input: TransformInput): Compiled {
  const prepared = prepare(input);
  try {
    const result = needsEsbuild(input) ? esbuild().transformSync(prepared.text, optionsOf(input)) : undefined;
    return finish(input, prepared, result);
  } catch (thrown) {
    throw syntaxError(input, prepared, thrown);
  }
}

/** Used to compile many files in parallel. Returns undefined on an error, which is reported when the file loads. */
export async function transformAsync(input: TransformInput): Promise<Compiled | undefined> {
  try {
    const prepared = prepare(input);
    const result = needsEsbuild(input) ? await esbuild().transform(prepared.text, optionsOf(input)) : undefined;
    return finish(input, prepared, result);
  } catch {
    return undefined;
  }
}

/** Compiles a file's decorators and types away, and leaves its JSX and imports for another compiler. */
export function withoutDecorators(file: string, source: string, emit: EmitOptions): { code: string; map: string } {
  const { loader, tsconfigRaw } = optionsOf({ file, emit: { ...emit, jsx: 'preserve' } });
  return esbuild().transformSync(source, {
    loader,
    tsconfigRaw,
    jsx: 'preserve',
    target: 'es2022',
    sourcemap: 'external',
    sourcefile: file,
    logLevel: 'silent',
  });
}

function needsEsbuild(input: TransformInput): boolean {
  if (input.isFinished) return false;
  return (
    needsCompiler(input.file) || hasDecorators(input.source) || Boolean(input.hasJsx || input.isJavaScript || input.map)
  );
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
  return { ...edits.apply(), dependencies: Array.from(declarations.read, ([other, text]) => [other, digestOf(text)]) };
}

function finish(
  { file, source, map, format, emit, hasRequire, hoist }: TransformInput,
  { shifts: before, dependencies }: Prepared,
  result: TransformResult | undefined,
): Compiled {
  const javascript = result ? shareHelpers(result.code, result.map) : source;
  const { code, shifts, info } = toFunction(javascript, {
    format,
    isCompiled: result !== undefined,
    mustBeCommonJs: /\.c[jt]s$/.test(file),
    importsInPlace: emit.importsInPlace ?? false,
    readsOwnExports: emit.readsOwnExports,
    showsOperands: isTestFile(file) || importsDecotest(source),
    hasRequire,
    hoist,
  });
  return {
    code,
    info: { ...info, keywords: keywordsIn(source) },
    dependencies,
    sourceMapChain: () => ({ map: result?.map ?? map, before, after: shifts }),
  };
}

function optionsOf(input: Pick<TransformInput, 'file' | 'emit' | 'hasJsx' | 'isJavaScript'>): TransformOptions {
  const { file } = input;
  const { importsInPlace, readsOwnExports, ...compilerOptions } = input.emit;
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
