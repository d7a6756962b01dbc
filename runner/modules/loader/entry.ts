// The entry that Node runs in place of a forked TypeScript file, once the modules of `--import` have loaded.

import { installLoader } from './install.js';
import { runMainFile } from './main-file.js';
import { loaderOptions } from './options.js';

runMainFile(installLoader(loaderOptions(process.cwd())), process.argv[1]);
