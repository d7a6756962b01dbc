// Recognises a file that was written for another runner, in a run without `compat`.

import type { TestError } from '../../../src/errors/test-error.js';
import { isFile } from '../../../src/platform/files.js';
import { readSource } from '../../../src/source/syntax.js';
import type { CompatName } from '../../config/defaults.js';
import { runnerOfProject } from '../../config/detect-runner.js';

const TITLES: Record<CompatName, string> = { vitest: 'Vitest', jest: 'Jest', mocha: 'Mocha' };
const DECLARES = /(?<![.\w$@])(describe|it|test|suite|context)(\.\w+)*\s*[(`]/;
const LACKS_GLOBAL =
  /\b([xf]?(describe|it|test)|suite|context|specify|(before|after)(Each|All)?|expect|jest|vi) is not (defined|a function)/;

function runnerOf(source: string, errors: readonly TestError[]): CompatName | 'unknown' | undefined {
  const imported = /['"](vitest|@jest\/globals|mocha|@testdeck\/(?:mocha|jest|vitest))['"]/.exec(source)?.[1];
  if (imported && (DECLARES.test(source) || imported.includes('testdeck')))
    return /vitest|jest|mocha/.exec(imported)?.[0] as CompatName;
  if (!errors.some(({ message }) => LACKS_GLOBAL.test(message)) || !DECLARES.test(source)) return undefined;
  if (/\bvi\.\w/.test(source)) return 'vitest';
  return /\bjest\.\w/.test(source) ? 'jest' : (runnerOfProject(process.cwd()) ?? 'unknown');
}

/** Suggests `--compat` if a file that has no tests, or failed to load, was written for another runner. */
export function adviceOnOtherRunner(path: string, errors: readonly TestError[]): string | undefined {
  const runner = isFile(path) ? runnerOf(readSource(path), errors) : undefined;
  if (runner === 'unknown')
    return 'this file was written for Vitest, Jest or Mocha; run it with --compat vitest, --compat jest or --compat mocha';
  return (
    runner && `this file was written for ${TITLES[runner]}; run it with --compat ${runner}, or set compat: '${runner}'`
  );
}
