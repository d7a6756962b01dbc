import { isHandled } from '../resolver/format.js';
import type { Loader } from './loader.js';

/** Returns the names that a project file exports, as far as they are known without running it. */
export function exportedNames(file: string, loader: Loader, seen = new Set<string>()): Set<string> {
  seen.add(file);
  const { info, code } = loader.compiler.compile(file);
  const names = new Set(info.exports.map(({ name }) => name));
  for (const { specifier, isStar } of info.imports) {
    const other = isStar ? loader.resolver.find(specifier, file) : undefined;
    if (other && isHandled(other) && !seen.has(other))
      for (const name of exportedNames(other, loader, seen)) if (name !== 'default') names.add(name);
  }
  if (info.format === 'module') return names;
  const listed = /\bmodule\.exports = \{([^{}]*)\}/.exec(code)?.[1]?.matchAll(/(?:^|,)\s*([\w$]+)/g) ?? [];
  for (const [, name] of [...code.matchAll(/\bexports\.([\w$]+) =/g), ...listed]) names.add(name as string);
  return names.add('default');
}
