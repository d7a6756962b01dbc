import { isBuiltin } from 'node:module';
import { basename } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { withRealBuiltIns } from '../../../src/platform/real-built-ins.js';
import { recording } from '../../../src/platform/recording.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { importsDecotest } from '../../../src/source/test-files.js';
import type { Plugin, Plugins } from '../../modules/compiler/plugin.js';
import { needsCompiler } from '../../modules/resolver/format.js';
import type { JestResolver } from '../config/jest-resolver.js';

/** Applies Jest's resolver to the project's files and the packages that they load, but not to the runner's libraries. */
export function resolverPlugin(resolver: JestResolver, plugins: Plugins, usesModules: boolean): Plugin {
  const found = new Set<string>();
  let isResolving = false;
  /** Jest could not run these files at all, so decotest's own rules, such as tsconfig's `paths`, apply to them too. */
  const isNative = (file: string): boolean =>
    !plugins.first('formatOf', file) && isFile(file) && (needsCompiler(file) || importsDecotest(readSource(file)));
  return {
    name: 'jest-resolver',
    locate(specifier, importer, kind) {
      // The runner finds its libraries from package.json, and a custom resolver has imports of its own.
      const isForRunner = isResolving || isOwnFile(importer) || basename(importer) === 'package.json';
      if (isForRunner || (isDependency(importer) && !found.has(importer)) || /^(decotest(\/|$)|data:)/.test(specifier))
        return undefined;
      // Node asks again with the path that it was given, and `moduleNameMapper` must not apply twice.
      if (found.has(specifier)) return specifier;
      isResolving = true;
      let file: string | undefined;
      try {
        file = withRealBuiltIns(() => resolver.resolve(specifier, importer, usesModules ? kind : 'require'));
        if (!file || isBuiltin(file)) return file && `node:${file.replace('node:', '')}`;
        found.add(file);
        return file;
      } catch (thrown) {
        if (isNative(importer)) return undefined;
        throw thrown;
      } finally {
        isResolving = false;
        // Jest looks in native code, so `--incremental` sees the paths that were missing only if they are tried here.
        if (recording.listener && !isDependency(importer) && !isBuiltin(specifier))
          for (const path of resolver.candidates(specifier, importer, file)) if (isFile(path)) break;
      }
    },
  };
}
