// Mocha leaves ES modules to Node, which lets them import from CommonJS only the names that its lexer detects.

import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { isOwnFile } from '../../../src/platform/installation.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import type { Plugin } from '../../modules/compiler/plugin.js';
import type { Formats } from '../../modules/resolver/format.js';

const lexer = lazyModule<typeof import('cjs-module-lexer')>('cjs-module-lexer');

/** Returns undefined if the file, or one that it re-exports, is not plain CommonJS. */
function detectedNames(entry: string, formats: Formats): Set<string> | undefined {
  const names = new Set<string>();
  const files = new Set([entry]);
  for (const file of files) {
    if (!/\.c?js$/.test(file) || isOwnFile(file) || formats.of(file) !== 'commonjs') return undefined;
    let detected: { exports: string[]; reexports: string[] };
    try {
      detected = lexer().parse(readSource(file));
    } catch {
      // The lexer rejects ES module syntax.
      return undefined;
    }
    for (const name of detected.exports) names.add(name);
    for (const specifier of detected.reexports) {
      try {
        const other = createRequire(file).resolve(specifier);
        if (isAbsolute(other) && !/\.(json|node)$/.test(other)) files.add(other);
      } catch {
        // Node also skips a re-export that it cannot resolve.
      }
    }
  }
  return names;
}

export function commonJsNamesPlugin(formats: Formats): Plugin {
  const installed = new Map<string, Set<string> | undefined>();
  return {
    name: 'commonjs-names',
    commonJsNames(file) {
      if (!isDependency(file)) return detectedNames(file, formats);
      if (!installed.has(file)) installed.set(file, detectedNames(file, formats));
      return installed.get(file);
    },
  };
}
