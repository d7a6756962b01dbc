import { readFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { isFile } from '../../src/platform/files.js';
import { isOwnFile } from '../../src/platform/installation.js';
import { isDependency, relativePath } from '../../src/source/location.js';
import { readSource } from '../../src/source/syntax.js';
import { describeThrown } from '../../src/values/show.js';
import { errorAt } from './load-error.js';

export type Format = 'module' | 'commonjs';

/** Node cannot run these as they are. */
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

/** Plain JavaScript is compiled only if it has decorators, or is a module that must run as CommonJS. */
export function runsAsWritten(file: string, source: string, format: Format): boolean {
  if (needsCompiler(file)) return false;
  if (format === 'commonjs' && !file.endsWith('.cjs') && MODULE_SYNTAX.test(source)) return false;
  return !DECORATOR.test(source) || source.includes('//# sourceMappingURL=');
}

/** The module format that a file's extension, or else the nearest package.json, gives it. */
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
      else
        format =
          dirname(folder) === folder || basename(folder) === 'node_modules'
            ? 'commonjs'
            : this.ofFolder(dirname(folder));
      this.byFolder.set(folder, format);
    }
    return format;
  }
}

/** Windows PowerShell's `>` writes UTF-16, which neither Node nor the reader of tsconfigs understands. */
export function requireUtf8(path: string): void {
  const [first] = readFileSync(path);
  if (first === 0xff || first === 0xfe) throw errorAt(`${relativePath(path)} is UTF-16; save it as UTF-8`, path);
}

export function readManifest(path: string): Record<string, unknown> {
  try {
    return JSON.parse(readSource(path)) ?? {};
  } catch (thrown) {
    throw errorAt(`${relativePath(path)} is not valid JSON: ${describeThrown(thrown)}`, path);
  }
}
