// Decides whether a file runs as CommonJS or as an ES module, from where it is and from its syntax.

import { compileFunction } from 'node:vm';
import type { Format } from '../resolver/format.js';
import { COMMONJS_SCOPE } from './compiled.js';
import type { Scan } from './scan.js';

/** What a file's place and the config say about its format. */
export interface FormatRule {
  /** The format, unless the syntax rules it out. */
  readonly format: Format;
  /** `compat` or a plug-in has chosen the format, whatever package.json says. An ES module then has `require`. */
  readonly isForced?: boolean;
  /** JavaScript that no `type` applies to. As in Node, it is an ES module unless it is valid CommonJS. */
  readonly isTypeless?: boolean;
  readonly isInstalled?: boolean;
}

/** Asks V8 whether the source is valid CommonJS, as Node does. Nothing runs, and no syntax tree is built. */
export function isValidCommonJs(source: string): boolean {
  try {
    compileFunction(source, COMMONJS_SCOPE);
    return true;
  } catch {
    return false;
  }
}

/** Whether the code would fail without CommonJS's variables, because it uses one that it does not test with `typeof`. */
export function needsCommonJsScope({ commonJsUses }: Scan): boolean {
  const tested = new Set(commonJsUses.filter(({ how }) => how === 'typeof').map(({ name }) => name));
  return commonJsUses.some(({ name }) => !tested.has(name));
}

export interface Syntax {
  readonly found: Scan;
  /** The code has an import or export statement. */
  readonly hasModuleSyntax: boolean;
  /** V8 accepts the source as CommonJS. */
  readonly isPlain?: boolean;
  /** The code is esbuild's output. */
  readonly isCompiled?: boolean;
}

export function formatOf(rule: FormatRule, { found, hasModuleSyntax, isPlain, isCompiled }: Syntax): Format {
  if (found.hasTopLevelAwait) return 'module';
  if (rule.format === 'commonjs') {
    // A project file that mixes `import` with `require` runs as it does under tsx.
    const isModule = rule.isTypeless && !isPlain && !isCompiled && (rule.isInstalled || !needsCommonJsScope(found));
    return isModule ? 'module' : 'commonjs';
  }
  // TypeScript's `export =` compiles to an assignment to `module.exports`.
  const exportsLikeCommonJs = found.commonJsUses.some(
    ({ name, how }) =>
      (name === 'module' || name === 'exports') && (rule.isForced ? how !== 'typeof' : isCompiled && how === 'assign'),
  );
  return exportsLikeCommonJs && !hasModuleSyntax && found.metas.length === 0 ? 'commonjs' : 'module';
}
