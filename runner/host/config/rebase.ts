// Makes the paths in a config, or in flags, start at the run's root.

import { isAbsolute, posix, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isFile, statOf } from '../../../src/platform/files.js';
import { withSlashes } from '../../../src/platform/system.js';
import { relativePath } from '../../../src/source/location.js';
import { listOf, type RunOptions } from '../../config/options.js';
import { isPath } from '../../modules/resolver/resolve.js';
import { parseChoice } from '../../reporting/dispatch/report-run.js';

/** @param isMeant Says whether a path starts at `folder`. If not, it already starts at the root. */
export function rebased(
  options: RunOptions,
  folder: string,
  root: string,
  isMeant: (key: keyof RunOptions, path: string) => boolean = () => true,
): RunOptions {
  const nodeOptions =
    options.nodeOptions &&
    listOf(options.nodeOptions).map((flag) =>
      // Node resolves these from the worker's folder, which differs between projects.
      flag.replace(/(?<=^|=)\.\.?\/.*/, (path) =>
        isMeant('nodeOptions', path) ? forNode(flag, resolve(folder, path)) : path,
      ),
    );
  if (folder === root) return withoutUndefined({ ...options, nodeOptions });
  const path = (key: keyof RunOptions, given: string): string => {
    if (given[0] === '!') return `!${path(key, given.slice(1))}`;
    return isAbsolute(given) || !isMeant(key, given)
      ? given
      : posix.join(relativePath(folder, root), withSlashes(given));
  };
  /** A specifier that names no file is a package. */
  const module = (key: keyof RunOptions, given: string): string =>
    (isPath(given) || statOf(resolve(folder, given.replace(/\/\*$/, '')))) && !isAbsolute(given)
      ? `./${path(key, given)}`.replace(/^\.\/(?=\.\.?\/)/, '')
      : given;
  const each = <T>(key: keyof RunOptions, change: typeof path, given = options[key] as T | undefined): T | undefined =>
    given && (listOf<unknown>(given).map((one) => (typeof one === 'string' ? change(key, one) : one)) as T);
  const reporter = (key: keyof RunOptions, choice: string): string => {
    const { name, file } = parseChoice(choice);
    const moved = isPath(name) || isFile(resolve(folder, name)) ? module(key, name) : name;
    return file ? `${moved}=${path(key, file)}` : moved + choice.slice(name.length);
  };
  const { alias, vite, durations, coverage } = options;
  return withoutUndefined({
    ...options,
    nodeOptions,
    files: each('files', path),
    exclude: each('exclude', path),
    inputs: each('inputs', path),
    import: each('import', module),
    fixtures: each('fixtures', module),
    reporters: each('reporters', reporter),
    durations: durations && path('durations', durations),
    vite: typeof vite === 'string' ? path('vite', vite) : vite,
    alias:
      alias && Object.fromEntries(Object.entries(alias).map(([prefix, target]) => [prefix, module('alias', target)])),
    coverage:
      typeof coverage !== 'object'
        ? coverage
        : withoutUndefined({
            ...coverage,
            include: coverage.include && each('coverage', path, coverage.include),
            exclude: coverage.exclude && each('coverage', path, coverage.exclude),
            directory: coverage.directory && path('coverage', coverage.directory),
            thresholds:
              coverage.thresholds &&
              Object.fromEntries(
                Object.entries(coverage.thresholds).map(([key, value]) => [
                  typeof value === 'object' ? path('coverage', key) : key,
                  value,
                ]),
              ),
          }),
  });
}

/** `--import` takes a URL, which matters on Windows. */
function forNode(flag: string, path: string): string {
  return flag.startsWith('--import') ? pathToFileURL(path).href : path;
}

function withoutUndefined<T extends object>(options: T): T {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;
}
