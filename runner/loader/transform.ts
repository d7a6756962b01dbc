import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { TransformFailure, TransformOptions, TransformResult } from 'esbuild';
import { lazyModule } from '../../src/platform/lazy.js';
import type { Compiled } from './cache.js';
import { withDecoratorMetadata } from './decorator-metadata.js';
import type { Format } from './format.js';
import { errorAt } from './load-error.js';
import { shareHelpers } from './shared-helpers.js';
import type { EmitOptions } from './tsconfig.js';

const esbuild = lazyModule<typeof import('esbuild')>('esbuild');

export interface Job {
  readonly file: string;
  readonly source: string;
  readonly format: Format;
  readonly emit: EmitOptions;
}

export function transformNow(job: Job): Compiled {
  try {
    return compiled(job, esbuild().transformSync(...request(job)));
  } catch (thrown) {
    if (mustBeModule(job, thrown)) return transformNow({ ...job, format: 'module' });
    throw syntaxError(job, thrown);
  }
}

/** For compiling many files at once. A file that does not compile is left for its loader to report. */
export async function transformInBatch(job: Job): Promise<Compiled | undefined> {
  try {
    return compiled(job, await esbuild().transform(...request(job)));
  } catch (thrown) {
    return mustBeModule(job, thrown) ? transformInBatch({ ...job, format: 'module' }) : undefined;
  }
}

function compiled({ format }: Job, { code, map }: TransformResult): Compiled {
  return { code: shareHelpers(code, map), format, map: () => map };
}

function request({ file, source, format, emit }: Job): [string, TransformOptions] {
  const meta = { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) };
  const define: Record<string, string> =
    format === 'commonjs' && source.includes('import.meta') ? { 'import.meta': JSON.stringify(meta) } : {};
  const isTypeScript = /\.[cm]?tsx?$/.test(file);
  const options: TransformOptions = {
    loader: file.endsWith('.tsx') ? 'tsx' : isTypeScript ? 'ts' : file.endsWith('.jsx') ? 'jsx' : 'js',
    format: format === 'module' ? 'esm' : 'cjs',
    platform: 'node',
    target: `node${process.versions.node}`,
    keepNames: true,
    sourcemap: 'external',
    sourcesContent: false,
    tsconfigRaw: { compilerOptions: emit } as TransformOptions['tsconfigRaw'],
    logLevel: 'silent',
    define,
  };
  const lowered = isTypeScript && emit.emitDecoratorMetadata && emit.experimentalDecorators && source.includes('@');
  const prepared = lowered ? withDecoratorMetadata(file, source, emit) : undefined;
  if (!prepared) return [source, options];
  return [prepared.code, { ...options, loader: 'js', define: { ...define, ...prepared.define } }];
}

function messagesOf(thrown: unknown): TransformFailure['errors'] {
  return (thrown as Partial<TransformFailure>).errors ?? [];
}

/** A file that only its package.json makes CommonJS may still use top-level await: it becomes a module. */
function mustBeModule({ file, format }: Job, thrown: unknown): boolean {
  return (
    format === 'commonjs' &&
    !/\.c[jt]s$/.test(file) &&
    messagesOf(thrown).some(({ text }) => text.startsWith('Top-level await'))
  );
}

function syntaxError({ file }: Job, thrown: unknown): unknown {
  const [first] = messagesOf(thrown);
  if (!first) return thrown;
  const { line = 1, column = 0, lineText = '' } = first.location ?? {};
  const characters = Buffer.from(lineText).subarray(0, column).toString().length;
  const message = [first.text, ...first.notes.filter(({ location }) => !location).map(({ text }) => text)].join('\n');
  return errorAt(message, file, line, characters + 1, SyntaxError);
}
