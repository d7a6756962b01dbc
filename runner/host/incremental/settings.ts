// The inputs that all files of a batch have in common, and that no worker can observe.

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { foldersUpFrom, isFile } from '../../../src/platform/files.js';
import { SYSTEM_NAME, withSlashes } from '../../../src/platform/system.js';
import { relativePath } from '../../../src/source/location.js';
import { listOf } from '../../config/options.js';
import type { Project } from '../../config/project.js';
import { digestOf } from '../../modules/inputs/inputs.js';
import { INSTALL_RECORDS } from '../../modules/inputs/observing.js';
import type { LoaderOptions } from '../../modules/loader/options.js';
import type { WorkerOptions } from '../../protocol/messages.js';

/** Node reads these natively. */
const NATIVE_VARIABLE = /^(NODE_|LC_|SSL_CERT|OPENSSL_|UV_|TZ$|LANG$|LANGUAGE$)/;

export interface Told {
  readonly launch: { readonly loader: LoaderOptions };
  readonly options: WorkerOptions;
}

/** A digest of how a batch's workers start, of what they are told, and of the versions of Node and decotest. */
export function digestOfSettings({ launch, options }: Told, project: Project, env: NodeJS.ProcessEnv): string {
  const { root, seed } = project;
  // These differ from run to run, and cannot change a verdict.
  const loader = { ...launch.loader, temporaryFolder: undefined, cacheFolder: undefined };
  const {
    temporaryRoot,
    seed: drawn,
    list,
    verbose,
    bail,
    fixtureGraphs,
    isLive,
    acceptedSnapshots,
    ...told
  } = options;
  const variables = Object.entries(env).filter(([name]) => NATIVE_VARIABLE.test(name));
  const zone = [0, 6].map((month) => new Date(2020, month).getTimezoneOffset());
  const text = JSON.stringify([{ ...launch, loader }, told, declaredKeys(project)]);
  const spellings = [pathToFileURL(root).href, JSON.stringify(root).slice(1, -1), withSlashes(root)];
  return digestOf(
    spellings.reduce((rest, spelling) => rest.replaceAll(spelling, '.'), text),
    JSON.stringify([process.version, SYSTEM_NAME, seed, variables.sort(), zone, process.umask()]),
  ).slice(0, 16);
}

/** The config's `inputs`, as the subjects of `glob:` keys. Leaving a `!` pattern out only makes more tests run. */
export function declaredGlobs({ root, inputs }: Pick<Project, 'root' | 'inputs'>): string[] {
  return listOf(inputs).flatMap((pattern) => (pattern.startsWith('!') ? [] : `${root}\0${pattern}`));
}

/** The keys of the config's `inputs`, and of the package manager's record of what is installed. */
export function declaredKeys({ root, folder, inputs }: Project): string[] {
  const installs = [...foldersUpFrom(folder)].flatMap((one) => INSTALL_RECORDS.map((name) => join(one, name)));
  return [
    ...declaredGlobs({ root: '', inputs }).map((subject) => `glob:${subject}`),
    ...installs.filter(isFile).map((path) => `file:${relativePath(path, root)}`),
  ];
}
