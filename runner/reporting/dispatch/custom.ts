import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { toTestError } from '../../../src/errors/from-thrown.js';
import { isFile } from '../../../src/platform/files.js';
import { isClass, safeGet } from '../../../src/values/kinds.js';
import { didYouMean } from '../../../src/values/suggest.js';
import { UsageError } from '../../config/usage-error.js';
import type { Reporter, ReporterContext, ReporterFactory } from '../../events/reporter.js';
import { importFile } from '../../modules/loader/import-file.js';
import { installLoader } from '../../modules/loader/install.js';
import { loaderOptions } from '../../modules/loader/options.js';
import { isPath } from '../../modules/resolver/resolve.js';

function findModule(name: string, root: string, builtIn: readonly string[]): string {
  const path = resolve(root, name);
  try {
    return isFile(path) ? path : createRequire(join(root, 'package.json')).resolve(name);
  } catch {
    const advice = isPath(name)
      ? '; check the path'
      : didYouMean(name, builtIn) || `; use one of ${builtIn.join(', ')}, or the path of a module`;
    throw new UsageError(`there is no reporter \`${name}\`${advice}`);
  }
}

/** A module's default export is a function that makes the reporter, a class, or the reporter itself. */
export function loadReporter(name: string, root: string, builtIn: readonly string[]): ReporterFactory {
  const path = findModule(name, root, builtIn);
  const make = async (context: ReporterContext): Promise<unknown> => {
    const { exports } = await importFile(installLoader(loaderOptions(root)), path);
    const given = exports.default ?? exports;
    return isClass(given) ? Reflect.construct(given, [context]) : typeof given === 'function' ? given(context) : given;
  };
  return async (context) => {
    const reporter = await make(context).catch((thrown) => {
      const { message, location } = toTestError(thrown);
      throw new UsageError(`the reporter ${name} did not load: ${message}${location ? ` (${location})` : ''}`);
    });
    // Pass a copy, so that the reporter cannot change what other reporters and the exit code rely on.
    if (typeof safeGet(reporter, 'onEvent') === 'function')
      return { onEvent: (event) => (reporter as Reporter).onEvent(structuredClone(event)) };
    throw new UsageError(`${name} is not a reporter; write \`export default (context) => ({ onEvent(event) { … } })\``);
  };
}
