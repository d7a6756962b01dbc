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

export function isDeclarationFile(file: string): boolean {
  return /\.d\.([cm]?ts|\w+\.ts)$/.test(file);
}

/** Whether the loader reads the file itself. Installed JavaScript is left to Node. */
export function isHandled(file: string): boolean {
  return needsCompiler(file) || (/\.[cm]?js$/.test(file) && !isDependency(file) && !isOwnFile(file));
}

/** Finds a file's module format from its extension, or else from the nearest package.json. */
export class Formats {
  private readonly byFolder = new Map<string, Format | undefined>();

  of(file: string): Format {
    return this.declaredFor(file) ?? 'commonjs';
  }

  /** Returns undefined if no `type` applies to the file, so that Node would go by its syntax. */
  declaredFor(file: string): Format | undefined {
    const extension = extname(file);
    if (extension === '.mts' || extension === '.mjs') return 'module';
    return extension === '.cts' || extension === '.cjs' ? 'commonjs' : this.ofFolder(dirname(file));
  }

  private ofFolder(folder: string): Format | undefined {
    if (!this.byFolder.has(folder)) {
      const manifest = join(folder, 'package.json');
      const isLast = dirname(folder) === folder || basename(folder) === 'node_modules';
      const type = isFile(manifest) ? readManifest(manifest).type : isLast ? undefined : this.ofFolder(dirname(folder));
      this.byFolder.set(folder, type === 'module' || type === 'commonjs' ? type : undefined);
    }
    return this.byFolder.get(folder);
  }
}

export function readManifest(path: string): Record<string, unknown> {
  try {
    return JSON.parse(readSource(path)) ?? {};
  } catch (thrown) {
    throw errorAt(`${relativePath(path)} is not valid JSON: ${describeThrown(thrown)}`, path);
  }
}
