// Builds dist/. All code goes into one script, and each entry is a few lines that start its part of that script.
// So `import` and `require` share one instance, and a worker starts far sooner than from a graph of ES modules.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { parseSync } from 'oxc-parser';
import { buildExtension } from './build-extension.js';

/** The modules that users and Node's loader thread import, keyed by their file name in dist/. */
const MODULES: Record<string, string> = {
  index: 'src/index',
  checks: 'src/checks',
  suites: 'src/suites',
  property: 'src/property',
  runner: 'runner/index',
  'thread-hooks': 'runner/modules/loader/thread-hooks',
};

const PROGRAMS: Record<string, string> = {
  cli: 'runner/cli/main',
  worker: 'runner/worker/main',
  tool: 'runner/tool/main',
  register: 'runner/modules/loader/register',
  entry: 'runner/modules/loader/entry',
};

async function exportsOf(source: string): Promise<string[]> {
  const { metafile } = await build({ entryPoints: [`${source}.ts`], format: 'esm', write: false, metafile: true });
  return Object.values(metafile.outputs).flatMap((output) => output.exports);
}

/** Code from V8's code cache cannot use `import()`, so the bundle calls a function that runner/boot.ts passes in. */
function withoutDynamicImports(code: string): string {
  const starts = parseSync('bundle.js', code).module.dynamicImports.map(({ start }) => start);
  return starts
    .toSorted((a, b) => b - a)
    .reduce((text, start) => `${text.slice(0, start)}importModule${text.slice(start + 'import'.length)}`, code);
}

/** An ASCII script needs no decoding. esbuild escapes all but regular expressions. */
function asAscii(code: string): string {
  return code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
const forNode = {
  bundle: true,
  packages: 'external',
  format: 'cjs',
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
} as const;

/** Writes a script for runner/boot.ts, which is one function expression, and returns its text. */
async function buildScript(name: string, options: BuildOptions): Promise<string> {
  const { outputFiles } = await build({
    ...forNode,
    ...options,
    define: { 'import.meta.url': 'ownUrl' },
    // Every process reads the whole script. Names stay, so that a stack trace of decotest's own can be read.
    minifyWhitespace: true,
    lineLimit: 400,
    legalComments: 'none',
    write: false,
  });
  const script = `(function (module, exports, require, filename, importModule, unsavedCode) { 'use strict';
const ownUrl = require('node:url').pathToFileURL(filename).href;
${asAscii(withoutDynamicImports(outputFiles?.[0]?.text ?? ''))}})
`;
  writeFileSync(`dist/${name}.cjs`, script);
  return script;
}

// runner/compat is bundled separately. Each module that it imports from outside becomes an entry of the main bundle.
const sharedWithCompat = new Set(['node:fs', 'node:path', 'node:url']);
const fromBundle: Plugin = {
  name: 'from-bundle',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^(\.\.\/|node:(fs|path|url)$)/ }, ({ path, resolveDir }) => {
      const source = path.startsWith('node:')
        ? path
        : `./${relative('.', join(resolveDir, path)).replaceAll(sep, '/')}`;
      if (source.startsWith('./runner/compat/')) return undefined;
      sharedWithCompat.add(source);
      return { path: source, namespace: 'bundle' };
    });
    onResolve({ filter: /core\.cjs$/ }, ({ path }) => ({ path, external: true }));
    onLoad({ filter: /./, namespace: 'bundle' }, ({ path }) => ({
      contents: `module.exports = require('./core.cjs').start('${path}');`,
    }));
  },
};
const compat = await buildScript('compat', { entryPoints: ['runner/compat/index.ts'], plugins: [fromBundle] });

// `decotest compare` loads these into the other runners. Jest and Mocha want the export itself as `module.exports`.
const reporters = { ...forNode, outdir: 'dist/reporters' };
await build({
  ...reporters,
  entryPoints: ['jest', 'jest-filter', 'mocha'].map((name) => `runner/compat/reporters/${name}.ts`),
  outExtension: { '.js': '.cjs' },
  footer: { js: 'module.exports = module.exports.default;' },
});
await build({
  ...reporters,
  entryPoints: ['runner/compat/reporters/vitest.ts'],
  format: 'esm',
  outExtension: { '.js': '.mjs' },
});

const parts = [
  ...Object.entries({ ...MODULES, ...PROGRAMS }).map(([name, source]) => [name, `./${source}.ts`]),
  ...[...sharedWithCompat].sort().map((source) => [source, source]),
].map(([name, source]) => `exports['${name}'] = () => require('${source}');`);
const bundle = await buildScript('bundle', { stdin: { contents: parts.join('\n'), resolveDir: '.' } });

// The build id keeps two builds with the same version number from sharing cached files.
const buildId = createHash('sha1')
  .update(bundle + compat)
  .digest('hex');
writeFileSync('dist/build-id', buildId);
await build({
  ...forNode,
  entryPoints: ['runner/boot.ts'],
  outfile: 'dist/core.cjs',
  define: { BUILD_ID: `'${buildId}'` },
});

await build({ ...forNode, entryPoints: ['runner/worker/snapshot.ts'], outfile: 'dist/snapshot.cjs' });

await build({
  entryPoints: [
    { in: 'runner/reporting/ui/main.ts', out: 'view' },
    { in: 'runner/reporting/ui/style.css', out: 'view' },
  ],
  outdir: 'dist',
  bundle: true,
  minify: true,
  target: 'es2022',
  logLevel: 'warning',
});

await buildExtension('dist/decotest.vsix');

for (const name of Object.keys(PROGRAMS)) {
  writeFileSync(`dist/${name}.cjs`, `#!/usr/bin/env node\nrequire('./core.cjs').start('${name}');\n`);
}
chmodSync('dist/cli.cjs', 0o755);
writeFileSync('dist/resolve.mjs', 'export const resolve = import.meta.resolve;\n');

// The declarations count as CommonJS, which both kinds of module may import, so each type has one identity.
mkdirSync('dist/types');
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
for (const [name, source] of Object.entries(MODULES)) {
  const names = (await exportsOf(source)).join(', ');
  const core = "process.getBuiltinModule('node:module').createRequire(import.meta.url)('./core.cjs')";
  writeFileSync(`dist/${name}.js`, `export const { ${names} } = ${core}.start('${name}');\n`);
  if (name === 'thread-hooks') continue;
  writeFileSync(
    `dist/${name}.cjs`,
    `const { ${names} } = require('./core.cjs').start('${name}');\nmodule.exports = { ${names} };\n`,
  );
  for (const extension of ['d.ts', 'd.cts'])
    writeFileSync(`dist/${name}.${extension}`, `export * from './types/${source}.js';\n`);
}
if (!process.argv.includes('--no-types')) {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });
}
