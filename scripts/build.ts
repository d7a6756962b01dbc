// Builds dist/: the code as a few ES modules, which start faster than many, and one set of declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const PUBLIC_ENTRIES: Record<string, string> = {
  index: 'src/index',
  runner: 'runner/index',
};

const PROGRAMS: Record<string, string> = {
  cli: 'runner/cli/main',
  worker: 'runner/worker/main',
  register: 'runner/loader/register',
  'thread-hooks': 'runner/loader/thread-hooks',
};

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: Object.entries({ ...PUBLIC_ENTRIES, ...PROGRAMS }).map(([out, source]) => ({ out, in: `${source}.ts` })),
  outdir: 'dist',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
});
chmodSync('dist/cli.js', 0o755);

// The declarations count as CommonJS, which both kinds of module may import, so each type has one identity.
mkdirSync('dist/types');
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
for (const [name, source] of Object.entries(PUBLIC_ENTRIES)) {
  for (const extension of ['d.ts', 'd.cts'])
    writeFileSync(`dist/${name}.${extension}`, `export * from './types/${source}.js';\n`);
  writeFileSync(`dist/${name}.cjs`, `module.exports = require('./${name}.js');\n`);
}
if (!process.argv.includes('--no-types')) {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });
}
