import { basename, dirname, extname, join } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency, relativePath } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { describeThrown } from '../../../src/values/show.js';
import { errorAt } from './load-error.js';

export type Format = 'module' | 'commonjs';

/** Whether a file is TypeScript or JSX, which Node cannot run as is. */
export function needsCompiler(file: string): boolean {
  return /\.([cm]?ts|[jt]sx)$/.test(file);
}

/** Whether the loader reads the file itself. Installed JavaScript is left to Node. */
export function isHandled(file: string): boolean {
  return needsCompiler(file) || (/\.[cm]?js$/.test(file) && !isDependency(file) && !isOwnFile(file));
}

const MODULE_SYNTAX =
  /(?:^|[;}])\s*(?:import\s*[{*"']|import\s+[\w$]+\s*(?:,|from\b)|export\s*[{*]|export\s+[\w@])|\bimport\.meta\b/m;
const DECORATOR = /(?:^|[{};]\s|\bexport\s)\s*@[\w$]/m;

/** Whether a source seems to use decorators. Built files are excluded, as only their comments could match. */
export function hasDecorators(source: string): boolean {
  return DECORATOR.test(source) && !source.includes('//# sourceMappingURL=');
}

/** Whether a file is CommonJS that Node can run as is. */
export function isPlainScript(file: string, source: string, format: Format): boolean {
  if (needsCompiler(file) || format === 'module' || hasDecorators(source) || /\bimport\(/.test(source)) return false;
  return file.endsWith('.cjs') || !MODULE_SYNTAX.test(source);
}

/** Finds a file's module format from its extension, or else from the nearest package.json. */
export class Formats {
  private readonly byFolder = new Map<string, Format>();

  of(file: string): Format {
    const extension = extname(file);
    if (extension === '.mts' || extension === '.mjs') return 'module';
    return extension === '.cts' || extension === '.cjs' ? 'commonjs' : this.ofFolder(dirname(file));
  }

  private ofFolder(folder: string): Format {
    let format = this.byFolder.get(folder);
    if (!format) {
      const manifest = join(folder, 'package.json');
      if (isFile(manifest)) format = readManifest(manifest).type === 'module' ? 'module' : 'commonjs';
      else if (dirname(folder) === folder || basename(folder) === 'node_modules') format = 'commonjs';
      else format = this.ofFolder(dirname(folder));
      this.byFolder.set(folder, format);
    }
    return format;
  }
}

export function readManifest(path: string): Record<string, unknown> {
  try {
    return JSON.parse(readSource(path)) ?? {};
  } catch (thrown) {
    throw errorAt(`${relativePath(path)} is not valid JSON: ${describeThrown(thrown)}`, path);
  }
}

/** Applies the format that `compat` forces on project files, unless the extension or the syntax rules it out. */
export function effectiveFormat(forced: Format | undefined, file: string, source: string, natural: Format): Format {
  if (!forced || isDependency(file) || /\.(c[jt]s|mjs)$/.test(file)) return natural;
  return /\b(module\.exports|exports\.[\w$]+)\b/.test(source) && !MODULE_SYNTAX.test(source) ? 'commonjs' : forced;
}
