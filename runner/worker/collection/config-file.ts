import { isDecorated } from '../../../decorators/class-suite.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { type Constructor, isPlainObject, safeGet } from '../../../src/values/kinds.js';
import { showBriefly } from '../../../src/values/show.js';
import { CLASS_MARK, classPathOf } from '../../config/options.js';
import { importFile, importSpecifier } from '../../modules/loader/import-file.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Exports } from '../../modules/loader/namespaces.js';

/** Converts the config to JSON data. Other values become descriptions, so that the host can name them in an error. */
export function serialiseConfig(file: string, exports: Exports | undefined): unknown {
  return toPlain(exports?.default, [file]);
}

export async function loadFixtureClasses(runner: ModuleRunner, entries: readonly string[]): Promise<Constructor[]> {
  const classes: Constructor[] = [];
  for (const entry of entries) {
    const [file, ...keys] = classPathOf(entry) ?? [];
    const { exports } = await (file ? importFile(runner, file) : importSpecifier(runner, entry));
    const candidates = file ? [keys.reduce(safeGet, exports.default)] : Object.values(exports);
    const found = candidates.filter(
      (type): type is Constructor => typeof type === 'function' && isDecorated(type as Constructor),
    );
    if (found.length === 0) {
      const what = file ? `${showBriefly(candidates[0])} has no` : `${entry} exports no class with a`;
      throw new TestError(ErrorKind.Custom, `${what} @fixture method; take it out of the setting \`fixtures\``, {
        unlocated: true,
      });
    }
    classes.push(...found);
  }
  return classes;
}

const MAX_DEPTH = 10;

/** @param path The config file, and the keys that lead to the value. */
function toPlain(value: unknown, path: string[]): unknown {
  if (typeof value === 'function' && path.at(-2) === 'fixtures') return CLASS_MARK + JSON.stringify(path);
  if (value === undefined || value === null) return value;
  if (typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value;
  if (value instanceof RegExp) return String(value);
  if (path.length < MAX_DEPTH && Array.isArray(value))
    return value.map((item, index) => toPlain(item, [...path, String(index)]) ?? null);
  if (path.length < MAX_DEPTH && isPlainObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, toPlain(part, [...path, key])]));
  return { [typeof value]: showBriefly(value) };
}
