import { dirname, join, parse } from 'node:path';
import { findUp } from '../../../src/platform/files.js';
import { parseTsconfig } from '../../modules/resolver/tsconfig.js';
import type { TypeScript } from './compilers.js';
import type { Problem } from './parameters.js';
import { TypeAssertions } from './type-assertions.js';
import type { Injection } from './wiring.js';

/** TypeScript's error codes for "not assignable". */
const NOT_ASSIGNABLE = new Set([2322, 2375, 2412, 2559, 2560, 2696, 2719, 2739, 2740, 2741, 2820, 4104]);
/** TypeScript's error codes for excess properties, which a table row is allowed to have. */
const EXCESS_PROPERTY = new Set([2353, 2561]);

/** The user's tsconfig, with modules resolved as leniently as the loader resolves them. */
export function configFor(
  tsconfig: string | undefined,
  folder: string,
  files: readonly string[],
  version: string,
  stricter?: object,
): object {
  const own =
    tsconfig === undefined ? { strict: true, allowJs: true } : (parseTsconfig(tsconfig).compilerOptions ?? {});
  // Tests run on Node whatever `types` says, and from TypeScript 6 on it defaults to an empty list.
  const types = ('types' in own && own.types) || (Number.parseInt(version, 10) >= 6 ? [] : undefined);
  const addsNode = types && findUp(folder, 'node_modules/@types/node');
  const compilerOptions = {
    ...(tsconfig === undefined && own),
    ...(addsNode && { types: [...types, 'node'] }),
    ...(!('jsx' in own) && { jsx: 'preserve' }),
    target: 'esnext',
    module: 'esnext',
    moduleResolution: 'bundler',
    allowImportingTsExtensions: true,
    noEmit: true,
    rootDir: parse(folder).root,
    ...('noCheck' in own && { noCheck: false }),
    composite: false,
    incremental: false,
    skipLibCheck: true,
    // The generated checks do not follow the user's style options.
    noUnusedLocals: false,
    noUnusedParameters: false,
    ...('isolatedDeclarations' in own && { isolatedDeclarations: false }),
    ...stricter,
  };
  return { extends: tsconfig, compilerOptions, files, ...(tsconfig === undefined && { include: ['**/*.d.ts'] }) };
}

/** Type-checks the injections of test files that share one tsconfig, or have none. */
export async function typeProblems(
  injections: readonly Injection[],
  tsconfig: string | undefined,
  root: string,
  typescript: TypeScript,
): Promise<Problem[]> {
  const folder = tsconfig === undefined ? root : dirname(tsconfig);
  // Put the helper file next to a test, where `decotest` resolves.
  const assertions = new TypeAssertions(
    join(dirname(injections[0]?.consumer.through.source.file ?? join(folder, '_')), '__decotest-check.mts'),
  );
  for (const injection of injections) assertions.add(injection);
  if (assertions.isEmpty) return [];

  const configFile = join(folder, '__decotest-check.json');
  const config = configFor(tsconfig, folder, [...assertions.texts.keys()], typescript.version);
  const texts = new Map([...assertions.texts, [configFile, JSON.stringify(config)]]);
  const diagnostics = await typescript.diagnose({ configFile, texts, files: assertions.files });
  return diagnostics.flatMap(({ file, offset, code, message }): Problem | [] => {
    const injection = assertions.injectionAt(file, offset);
    // Other errors in the user's files are left to tsc.
    if (!injection)
      return file === assertions.helperFile
        ? { location: undefined, message: `the types cannot be checked: ${message}` }
        : [];
    const { slot, consumer, provider, mismatchMessage } = injection;
    const parameter = `${slot.label} of \`${consumer.method.key}\``;
    if (EXCESS_PROPERTY.has(code)) return [];
    if (!NOT_ASSIGNABLE.has(code))
      return {
        location: slot.location,
        isNote: true,
        message: `the type of ${parameter} was not checked: ${message.split('\n')[0]}`,
      };
    return {
      location: slot.location,
      message: mismatchMessage ?? `${parameter} does not accept what ${provider} gives\n${message}`,
    };
  });
}
