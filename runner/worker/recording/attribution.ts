// Works out each test file's inputs from what a worker has observed.
//
// Modules that outlive a file, such as packages and setup files, may keep what was computed for it and hand that to a
// later file. So a file that reaches such a module also gets what its modules have run and read for earlier files.

import { isDependency } from '../../../src/source/location.js';
import type { Inputs } from '../../modules/inputs/inputs.js';
import type { ModuleGraph } from './module-graph.js';
import { type FileObserved, type Observed, observedIn } from './observed.js';

/**
 * @param common What was observed before the first file. It gets the packages that no file is known to have loaded.
 * @param files In the order in which they ran.
 */
export function inputsOfFiles(
  common: FileObserved,
  files: ReadonlyMap<string, FileObserved>,
  graph: ModuleGraph,
  isLasting: (node: string) => boolean,
): Record<string, Inputs> {
  const packages = graph.packages();
  const isFollowed = (node: string): boolean => isDependency(node) || isLasting(node);
  const shared = graph.reachedFrom(common.modules, isFollowed);
  const unclaimed = new Set(packages.keys());
  const kept = new Map<string, Observed>();
  const inputs: Record<string, Inputs> = {};
  for (const [file, observed] of files) {
    const reached = graph.reachedFrom([...observed.modules, ...shared], isFollowed);
    const evaluated = new Set(Array.from(observed.code.keys(), (module) => module.file));
    for (const node of reached) {
      if (shared.has(node)) continue;
      if (packages.has(node)) observed.add(packages.get(node) as string, '');
      // A mocked module is never evaluated, but must still be found.
      else if (!evaluated.has(node) && !isDependency(node)) observed.add(`path:${node}`, '');
      unclaimed.delete(node);
    }
    if ([...reached].some(isLasting)) {
      for (const [node, reads] of observed.byModule) observedIn(kept, node).addAll(reads);
      for (const [module, ran] of observed.code) observedIn(kept, module.file).addCode(module, ran);
      for (const node of reached) if (kept.has(node)) observed.addAll(kept.get(node) as Observed);
    }
    inputs[file] = observed.toInputs();
  }
  for (const folder of unclaimed) common.add(packages.get(folder) as string, '');
  return inputs;
}
