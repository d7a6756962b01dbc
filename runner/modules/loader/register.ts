// The entry that a worker's `execArgv` preloads, so that the processes and threads its tests start load TypeScript too.

import { join } from 'node:path';
import { ownFolder } from '../../../src/platform/installation.js';
import { hookMain } from '../../../src/platform/node-internals.js';
import { LOADER_VARIABLE } from './cache-folder.js';
import { installLoader } from './install.js';
import { mainFileOf, runMainFile } from './main-file.js';
import { loaderOptions } from './options.js';

const inherited = process.env[LOADER_VARIABLE];
const runner = installLoader(inherited ? JSON.parse(inherited) : loaderOptions(process.cwd()));
hookMain((entry, runMain) => {
  if (!mainFileOf(runner, entry)) return runMain(entry);
  // Only Node's own `runMain` waits for the `--import` modules, so it runs an entry that then loads the file.
  if (/--(import|(experimental-)?loader)\b/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`))
    return runMain(join(ownFolder, 'entry.cjs'));
  runMainFile(runner, entry);
});
