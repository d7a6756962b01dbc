// Finds the files in a package that Node's rules do not: TypeScript sources, and declarations.

import { dirname } from 'node:path';
import type { NapiResolveOptions, ResolverFactory } from 'oxc-resolver';
import { lazyModule } from '../../../src/platform/lazy.js';

const oxc = lazyModule<typeof import('oxc-resolver')>('oxc-resolver');

/** The extensions to try for a specifier's extension, TypeScript first. */
export const EXTENSION_ALIASES: Readonly<Record<string, string[]>> = {
  '.js': ['.ts', '.tsx', '.js', '.jsx'],
  '.jsx': ['.tsx', '.ts', '.jsx', '.js'],
  '.mjs': ['.mts', '.mjs'],
  '.cjs': ['.cts', '.cjs'],
};
export const BUILT_FIRST: string[] = ['.js', '.json', '.ts', '.tsx', '.jsx'];

/** Creates a new resolver for each lookup, because a resolver caches missing files. */
function resolverFor(conditions: string[], options?: NapiResolveOptions): ResolverFactory {
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`;
  const custom = Array.from(flags.matchAll(/(?:^| )(?:-C|--conditions)[= ](\S+)/g), ([, name]) => name as string);
  return new (oxc().ResolverFactory)({ conditionNames: ['node', ...conditions, ...custom], ...options });
}

/** Applies `exports`, `imports` and `main`, where the target may lack its extension or be there only as TypeScript. */
export function findPackageSource(specifier: string, importer: string, kind: 'import' | 'require'): string | undefined {
  return resolverFor([kind], { extensions: BUILT_FIRST, extensionAlias: EXTENSION_ALIASES }).sync(
    dirname(importer),
    specifier,
  ).path;
}

/** The file that tsc would read the types of a module from. */
export function findDeclarations(specifier: string, importer: string): string | undefined {
  return resolverFor(['import', 'require']).resolveDtsSync(importer, specifier).path;
}
