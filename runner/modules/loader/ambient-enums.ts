// Explains errors caused by an ambient `const enum`, which tsc inlines but a single-file compiler cannot.

import { join } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { type WalkEntry, walk } from '../../../src/platform/walk.js';
import { relativePath } from '../../../src/source/location.js';
import { parseStack } from '../../../src/source/stack.js';
import { readSource } from '../../../src/source/syntax.js';
import { escapeRegExp } from '../../../src/values/show.js';

const MAX_FOLDERS = 300;

/** The project's declaration files, and those of its `@types`. */
function declarationFiles(root: string): string[] {
  return [root, join(root, 'node_modules/@types')].flatMap((start) => {
    let folders = 0;
    const accepts = ({ name, kind }: WalkEntry): boolean =>
      kind === 'folder' ? !/^(node_modules$|\.)/.test(name) && folders++ < MAX_FOLDERS : /\.d\.[cm]?ts$/.test(name);
    return walk(start, { accepts, onUnreadable() {} }).map(({ path }) => path);
  });
}

export function explainAmbientEnum(thrown: unknown, root: string): string | undefined {
  if (!(thrown instanceof ReferenceError) && !(thrown instanceof SyntaxError)) return undefined;
  const [, undefinedName, missingName] =
    /^([A-Z][\w$]*) is not defined$|an export named '([A-Z][\w$]*)'/.exec(thrown.message) ?? [];
  const name = undefinedName ?? missingName;
  if (!name) return undefined;
  const declares = new RegExp(`\\bconst enum ${escapeRegExp(name)}\\b`);
  try {
    for (const file of [...parseStack(thrown.stack ?? '').map((frame) => frame.file), ...declarationFiles(root)]) {
      if (isFile(file) && declares.test(readSource(file)))
        return `${name} is an ambient const enum (${relativePath(file)}), which only tsc can inline; declare it without \`declare\` in a .ts file and import it, or write its value`;
    }
  } catch {
    // The error is reported without the explanation.
  }
  return undefined;
}
