import { installExplainer } from '../../../src/errors/explanations.js';
import { installPositionMap, mapPosition } from '../../../src/source/position-map.js';
import { provideHelpers } from '../compiler/shared-helpers.js';
import { explainAmbientEnum } from './ambient-enums.js';
import { Loader } from './loader.js';
import { ModuleRunner } from './module-runner.js';
import type { LoaderOptions } from './options.js';
import { provideProbes } from './probe-marks.js';
import { hookRequire } from './require-hooks.js';
import { mapStacks, SourceMaps } from './source-maps.js';

let installed: ModuleRunner | undefined;

/** Lets this thread import and require TypeScript. Later calls return the same runner. */
export function installLoader(options: LoaderOptions): ModuleRunner {
  if (installed) return installed;
  const runner = new ModuleRunner(new Loader(options));
  const maps = new SourceMaps(
    runner.loader,
    (file) => runner.targets.ofFile(file).kind === 'source' || runner.executables.isCompiled(file),
  );
  installed = runner;
  provideHelpers();
  if (options.probes) provideProbes();
  installExplainer((thrown) => explainAmbientEnum(thrown, options.root));
  hookRequire(runner);
  installPositionMap((generated) => maps.original(generated));
  mapStacks(mapPosition);
  return runner;
}
