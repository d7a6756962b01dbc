import { isDecorated } from '../../../decorators/class-suite.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { type Constructor, isPlainObject } from '../../../src/values/kinds.js';
import { showBriefly } from '../../../src/values/show.js';
import { CLASS_MARK } from '../../config/options.js';
import { importFile, importSpecifier } from '../../modules/loader/import-file.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Exports } from '../../modules/loader/namespaces.js';
import type { WorkerOptions } from '../../protocol/messages.js';

/** Converts the config to JSON data. Other values become descriptions, so that the host can name them in an error. */
export function serialiseConfig(exports: Exports | undefined): unknown {
  const settings = exports?.default;
  if (!isPlainObject(settings) || !Array.isArray(settings.fixtures)) return toPlain(settings, 0);
  const fixtures = settings.fixtures.map((entry, index) => (typeof entry === 'function' ? CLASS_MARK + index : entry));
  return toPlain({ ...settings, fixtures }, 0);
}

export async function loadFixtureClasses(
  runner: ModuleRunner,
  { fixtures = [], configFile }: WorkerOptions,
): Promise<Constructor[]> {
  const classes: Constructor[] = [];
  for (const entry of fixtures) {
    const isListed = entry.startsWith(CLASS_MARK);
    const { exports } = await (isListed ? importFile(runner, configFile as string) : importSpecifier(runner, entry));
    const candidates = isListed
      ? [(exports.default as { fixtures: unknown[] }).fixtures[Number(entry.slice(1))]]
      : Object.values(exports);
    const found = candidates.filter(
      (type): type is Constructor => typeof type === 'function' && isDecorated(type as Constructor),
    );
    if (found.length === 0) {
      const what = isListed ? `${showBriefly(candidates[0])} has no` : `${entry} exports no class with a`;
      throw new TestError(ErrorKind.Custom, `${what} @fixture method; take it out of the setting \`fixtures\``, {
        unlocated: true,
      });
    }
    classes.push(...found);
  }
  return classes;
}

function toPlain(value: unknown, depth: number): unknown {
  if (value === undefined || value === null) return value;
  if (typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value;
  if (value instanceof RegExp) return String(value);
  if (depth < 5 && Array.isArray(value)) return value.map((item) => toPlain(item, depth + 1) ?? null);
  if (depth < 5 && isPlainObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, toPlain(part, depth + 1)]));
  return { [typeof value]: showBriefly(value) };
}
