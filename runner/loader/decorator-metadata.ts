import type { JsxOptions } from 'oxc-transform';
import { lazyModule } from '../../src/platform/lazy.js';
import { SourceFile } from '../../src/source/syntax.js';
import type { EmitOptions } from './tsconfig.js';

const oxc = lazyModule<typeof import('oxc-transform')>('oxc-transform');

/** Compiled code imports its helpers from here; the loader finds the package among decotest's own dependencies. */
export const HELPER_PACKAGE = '@oxc-project/runtime/';

interface Prepared {
  code: string;
  /** Names for esbuild to replace. */
  define: Record<string, string>;
}

/**
 * esbuild cannot emit `design:paramtypes`, so oxc lowers the decorators first. Undefined if the file has none, or does
 * not parse, which esbuild then reports.
 */
export function withDecoratorMetadata(file: string, source: string, emit: EmitOptions): Prepared | undefined {
  const definesFields = emit.useDefineForClassFields ?? !/^es([356]|201\d|202[01])$/i.test(emit.target ?? '');
  const { code, map, errors, helpersUsed } = oxc().transformSync(file, source, {
    sourcemap: true,
    sourceType: 'module',
    decorator: {
      legacy: true,
      emitDecoratorMetadata: true,
      strictNullChecks: emit.strictNullChecks ?? emit.strict ?? false,
    },
    assumptions: { setPublicClassFields: !definesFields },
    typescript: {
      onlyRemoveTypeImports: emit.verbatimModuleSyntax,
      removeClassFieldsWithoutInitializer: !definesFields,
    },
    jsx: jsxOptions(emit),
  });
  if (errors.some(({ severity }) => String(severity) === 'Error') || Object.keys(helpersUsed).length === 0)
    return undefined;
  const loosened = loosenTypeImports(withEnumTypes(code));
  const inlineMap = Buffer.from(JSON.stringify(map)).toString('base64');
  return { ...loosened, code: `${loosened.code}\n//# ${'sourceMappingURL'}=data:application/json;base64,${inlineMap}` };
}

/** One file cannot tell that an imported type is an enum. Its value can, and tsc records `String` or `Number` for it. */
const ENUM_AWARE_HELPER = `
function _decorateMetadata(key, given) {
  const typeOf = (type) => {
    if (typeof type !== "object" || type === null) return type;
    const kinds = Object.values(type).map((member) => typeof member);
    return kinds.includes("number") ? Number : kinds.length > 0 && kinds.every((kind) => kind === "string") ? String : Object;
  };
  return _decorateMetadat$(key, Array.isArray(given) ? given.map(typeOf) : typeOf(given));
}`;

/** The import gets another name of the same length, so that no position moves. */
function withEnumTypes(code: string): string {
  const renamed = code.replace(/^import _decorateMetadata from/m, () => 'import _decorateMetadat$ from');
  return renamed === code ? code : renamed + ENUM_AWARE_HELPER;
}

function jsxOptions({ jsx, jsxFactory, jsxFragmentFactory, jsxImportSource }: EmitOptions): JsxOptions {
  if (jsx?.startsWith('react-jsx')) return { runtime: 'automatic', importSource: jsxImportSource };
  return { runtime: 'classic', pragma: jsxFactory, pragmaFrag: jsxFragmentFactory };
}

/**
 * A name that only metadata uses may be an interface, which its module does not export at run time. Such names are
 * read from the module's namespace, where a missing one is undefined and not a link error. No position moves.
 */
function loosenTypeImports(code: string): Prepared {
  const parsed = new SourceFile('compiled.mjs', code);
  const usedAsValue = new Set<string>();
  parsed.walk((node) => {
    if (node.type === 'Identifier') usedAsValue.add(node.name);
    if (node.type !== 'CallExpression' || node.callee.type !== 'Identifier') return node.type !== 'ImportDeclaration';
    return !node.callee.name.startsWith('_decorateMetadata');
  });

  const prepared: Prepared = { code, define: {} };
  for (const [index, declaration] of parsed.program.body.entries()) {
    if (declaration.type !== 'ImportDeclaration') continue;
    const namespace = `__types${index}`;
    let used = false;
    for (const specifier of declaration.specifiers) {
      if (
        specifier.type !== 'ImportSpecifier' ||
        specifier.imported.type !== 'Identifier' ||
        usedAsValue.has(specifier.local.name)
      )
        continue;
      const end = specifier.end + Number(code[specifier.end] === ',');
      prepared.code =
        prepared.code.slice(0, specifier.start) + ' '.repeat(end - specifier.start) + prepared.code.slice(end);
      prepared.define[specifier.local.name] = `${namespace}.${specifier.imported.name}`;
      used = true;
    }
    if (used) prepared.code += `\nimport * as ${namespace} from ${declaration.source.raw};`;
  }
  return prepared;
}
