// The lookups on which decorator metadata depends. A cache entry is used only while each has the same answer.

import { isFile } from '../../../src/platform/files.js';
import { type WalkEntry, walk } from '../../../src/platform/walk.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { digestOf } from '../inputs/inputs.js';
import { isDeclarationFile, needsCompiler } from '../resolver/format.js';
import { findDeclarations } from '../resolver/package-files.js';
import type { SpecifierResolver } from '../resolver/resolve.js';
import type { Dependency, Lookup } from './compiled.js';

export class TypeSources {
  private readonly answers = new Map<string, string>();
  private readonly declarationFiles = new Map<string, string[]>();

  constructor(private readonly resolver: SpecifierResolver) {}

  answer([kind, path, subject = '']: Lookup): string {
    if (kind === 'content') return isFile(path) ? digestOf(readSource(path)) : '';
    if (kind === 'import') return this.fileOf(subject, path) ?? '';
    return this.declarationFilesIn(path)
      .filter((file) => readSource(file).includes(subject))
      .join('\0');
  }

  /** Only the project's files are read on each call, because many entries share the other lookups. */
  isCurrent([lookup, answer]: Dependency): boolean {
    const key = lookup.join('\0');
    if (!this.answers.has(key) || (lookup[0] === 'content' && !isDependency(lookup[1])))
      this.answers.set(key, this.answer(lookup));
    return this.answers.get(key) === answer;
  }

  private fileOf(specifier: string, importer: string): string | undefined {
    const found = isDependency(importer) ? undefined : this.resolver.find(specifier, importer);
    if (found && needsCompiler(found)) return found;
    const candidates = found ? [found] : [...this.resolver.aliasesOf(specifier, importer), specifier];
    const file = candidates.map((one) => findDeclarations(one, importer)).find((path) => path && needsCompiler(path));
    return file ?? (found && /\.[cm]?js$/.test(found) ? found : undefined);
  }

  private declarationFilesIn(folder: string): string[] {
    const accepts = ({ name, kind }: WalkEntry): boolean =>
      kind === 'folder' ? !/^(node_modules$|\.)/.test(name) : kind === 'file' && isDeclarationFile(name);
    const files =
      this.declarationFiles.get(folder) ?? walk(folder, { accepts, onUnreadable() {} }).map(({ path }) => path);
    this.declarationFiles.set(folder, files);
    return files;
  }
}
