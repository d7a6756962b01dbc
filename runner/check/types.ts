import { dirname, join } from 'node:path';
import { findUp } from '../../src/context/files.js';
import { lazyModule } from '../../src/context/lazy.js';
import type { TypeScript } from './compilers.js';
import type { Problem } from './parameters.js';
import { Probes } from './probes.js';
import type { Injection } from './wiring.js';

const tsconfigs = lazyModule<typeof import('get-tsconfig')>('get-tsconfig');

/** The user's tsconfig, with modules resolved as leniently as the loader resolves them. */
function configFor(tsconfig: string | undefined, folder: string, files: readonly string[], version: string): object {
  const own =
    tsconfig === undefined
      ? { strict: true, allowJs: true }
      : (tsconfigs().parseTsconfig(tsconfig).compilerOptions ?? {});
  // From TypeScript 6 on, no package of @types is included unasked.
  const lacksNode =
    Number.parseInt(version, 10) >= 6 && !('types' in own) && findUp(folder, 'node_modules/@types/node');
  const compilerOptions = {
    ...(tsconfig === undefined && own),
    ...(lacksNode && { types: ['node'] }),
    ...(!('jsx' in own) && { jsx: 'preserve' }),
    target: 'esnext',
    module: 'esnext',
    moduleResolution: 'bundler',
    allowImportingTsExtensions: true,
    noEmit: true,
    ...('noCheck' in own && { noCheck: false }),
    composite: false,
    incremental: false,
    skipLibCheck: true,
    noUnusedLocals: false,
  };
  return { extends: tsconfig, compilerOptions, files, ...(tsconfig === undefined && { include: ['**/*.d.ts'] }) };
}

/** Has the compiler judge the injections of the test files that share a tsconfig, or have none. */
export async function typeProblems(
  injections: readonly Injection[],
  tsconfig: string | undefined,
  root: string,
  typescript: TypeScript,
): Promise<Problem[]> {
  const folder = tsconfig === undefined ? root : dirname(tsconfig);
  // Beside a test, where `decotest` can be imported.
  const probes = new Probes(
    join(dirname(injections[0]?.taker.through.source.file ?? join(folder, '_')), '__decotest-check.mts'),
  );
  for (const injection of injections) probes.add(injection);
  if (probes.isEmpty) return [];

  const configFile = join(folder, '__decotest-check.json');
  const config = configFor(tsconfig, folder, [...probes.texts.keys()], typescript.version);
  const texts = new Map([...probes.texts, [configFile, JSON.stringify(config)]]);
  const diagnostics = await typescript.diagnose({ configFile, texts, files: probes.files });
  return diagnostics.flatMap(({ file, offset, message }): Problem | [] => {
    const injection = probes.injectionAt(file, offset);
    // What else is wrong in the user's files is for tsc to say.
    if (!injection)
      return file === probes.helperFile
        ? { location: undefined, message: `the types cannot be checked: ${message}` }
        : [];
    const { slot, taker, giver } = injection;
    return {
      location: slot.location,
      message: `${slot.label} of \`${taker.method.key}\` does not accept what ${giver} gives\n${message}`,
    };
  });
}
