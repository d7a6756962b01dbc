// The entry that a worker's `execArgv` preloads, so that the processes and threads its tests start load TypeScript too.
import { installLoader } from './install.js';
import { LOADER_VARIABLE } from './places.js';
import { loaderSettings } from './settings.js';

const inherited = process.env[LOADER_VARIABLE];
installLoader(inherited ? JSON.parse(inherited) : loaderSettings(process.cwd()));
