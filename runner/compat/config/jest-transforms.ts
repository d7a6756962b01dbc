// What Jest's transformers would do to a file, as options for decotest's own compiler.
import { join, resolve } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { readManifest } from '../../modules/resolver/format.js';
import type { CompatProject, IgnoredSetting } from './project.js';
import { evaluate, firstFile, objectOf, type Raw, readJson, unknownSettings } from './reading.js';

const BABEL_FILES = ['babel.config', '.babelrc'].flatMap((stem) =>
  ['', '.json', '.js', '.cjs', '.mjs'].map((end) => stem + end),
);
const PLAIN_TRANSFORMER =
  /(^|[\\/])(@swc[\\/]jest|@swc-node[\\/]jest|esbuild-jest|jest-esbuild|@sucrase[\\/]jest-plugin|jest-transformer)\b/;
/** Presets and plug-ins that only lower syntax, which Node or decotest's compiler understands as it is. */
const PLAIN_BABEL =
  /^(@babel\/(preset-)?(env|typescript|react)|(preset-)?(env|typescript)|next\/babel|(babel-preset-)?(react-app|jest)|@babel\/(plugin-)?(syntax|proposal|transform)-(?!flow).*|(babel-plugin-)?(transform-typescript-metadata|parameter-decorator|dynamic-import-node|transform-import-meta|dev-expression|annotate-pure-calls))$/;

export type Transforms = Pick<CompatProject, 'tsconfig' | 'compilerOptions' | 'ignored'> & { usesModules: boolean };

function ofTsJest(options: Raw, root: string): Transforms {
  const given = options.tsconfig ?? options.tsConfig;
  const path = typeof given === 'string' ? resolve(root, given.replace('<rootDir>', root)) : undefined;
  return {
    tsconfig: path,
    compilerOptions: { importsInPlace: true, readsOwnExports: true, ...objectOf(given) },
    ignored: unknownSettings(
      { astTransformers: options.astTransformers, stringifyContentPathRegex: options.stringifyContentPathRegex },
      '',
      'ts-jest.',
    ),
    usesModules: options.useESM === true,
  };
}

function ofSwc(given: Raw, root: string): Transforms {
  const file = firstFile(root, ['.swcrc']);
  const jsc = objectOf((given.jsc || !file ? given : objectOf(readJson(file))).jsc);
  const { legacyDecorator, decoratorMetadata, react, useDefineForClassFields } = objectOf(jsc.transform);
  const { runtime, importSource, pragma } = objectOf(react);
  return {
    compilerOptions: {
      importsInPlace: false,
      experimentalDecorators: legacyDecorator,
      emitDecoratorMetadata: decoratorMetadata,
      useDefineForClassFields,
      jsx: runtime === 'automatic' ? 'react-jsx' : pragma ? 'react' : undefined,
      jsxImportSource: importSource,
      jsxFactory: pragma,
    },
    ignored: unknownSettings({ plugins: objectOf(jsc.experimental).plugins }, '', 'jsc.experimental.'),
    usesModules: false,
  };
}

async function ofBabel(modules: ModuleRunner, given: Raw, root: string): Promise<Transforms> {
  const file = firstFile(root, BABEL_FILES);
  const cache = Object.assign(() => {}, { forever() {}, never() {}, using() {}, invalidate() {} });
  const env = (name?: unknown): unknown =>
    typeof name === 'function' ? name('test') : name ? [name].flat().includes('test') : 'test';
  const api = {
    cache,
    env,
    caller: (ask: (caller: Raw) => unknown) => ask({ name: 'babel-jest' }),
    assertVersion() {},
  };
  const manifest = join(root, 'package.json');
  const config = objectOf(file ? await evaluate(modules, file, api) : isFile(manifest) && readManifest(manifest).babel);
  const entries = [given, config, objectOf(objectOf(config.env).test)]
    .flatMap(({ presets = [], plugins = [] }) => [presets, plugins].flat())
    .filter(Boolean)
    .map((entry) => [entry].flat())
    .map(([name, options]) => ({
      name:
        typeof name === 'string'
          ? name.replace(/.*node_modules[\\/]((@[^\\/]+[\\/])?[^\\/]+).*/, '$1')
          : 'written in place',
      options: objectOf(options),
    }));
  const optionsOf = (pattern: RegExp): Raw | undefined => entries.find(({ name }) => pattern.test(name))?.options;
  const { runtime, importSource, pragma, pragmaFrag } = optionsOf(/react(-jsx)?$/) ?? {};
  const decorators = optionsOf(/decorators$/);
  return {
    compilerOptions: {
      importsInPlace: false,
      esModuleInterop: true,
      experimentalDecorators: decorators?.legacy === true || decorators?.version === 'legacy' || undefined,
      jsx: runtime === 'automatic' ? 'react-jsx' : pragma ? 'react' : undefined,
      jsxImportSource: importSource,
      jsxFactory: pragma,
      jsxFragmentFactory: pragmaFrag,
    },
    ignored: entries
      .filter(({ name }) => !PLAIN_BABEL.test(name))
      .map(({ name }) => ({ what: `Babel's plug-in \`${name}\`` })),
    usesModules: false,
  };
}

export async function transformsOf(modules: ModuleRunner, config: Raw, root: string): Promise<Transforms> {
  const entries = Object.entries(objectOf(config.transform)).map(([pattern, entry]) => {
    const [name, options] = [entry].flat();
    return { pattern, name: String(name), options: objectOf(options) };
  });
  const [tsJest, swc, babel] = [/ts-jest/, PLAIN_TRANSFORMER, /babel-jest/].map((known) =>
    entries.find(({ name }) => known.test(name)),
  );
  const others = entries.filter(({ name }) => !/ts-jest|babel-jest/.test(name) && !PLAIN_TRANSFORMER.test(name));
  const ignored: IgnoredSetting[] = others.map(({ name, pattern }) => ({
    what: `the transformer \`${name}\` for ${pattern}`,
  }));
  const found = tsJest
    ? ofTsJest({ ...objectOf(objectOf(config.globals)['ts-jest']), ...tsJest.options }, root)
    : swc
      ? ofSwc(swc.options, root)
      : await ofBabel(modules, babel?.options ?? {}, root);
  return { ...found, ignored: [...ignored, ...found.ignored] };
}
