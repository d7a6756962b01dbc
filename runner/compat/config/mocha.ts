// Asks the project's own Mocha for its options and its files. This runs in a tool's process.

import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { findUp, isFile } from '../../../src/platform/files.js';
import { resolvePeer } from '../../../src/platform/lazy.js';
import { relativePath } from '../../../src/source/location.js';
import { safeGet } from '../../../src/values/kinds.js';
import { escapeRegExp } from '../../../src/values/show.js';
import { readManifest } from '../../modules/resolver/format.js';
import type { Observer } from '../../tool/observer.js';
import { camelCase, collectFiles, readConfigs } from './mocha-absent.js';
import { millisecondsOf } from './mocha-duration.js';
import { sortNodeFlags } from './node-flags.js';
import type { CompatConfig, CompatProject, IgnoredSetting } from './project.js';
import { numberOf, type Raw, resolveThrough, stringsOf, unknownSettings } from './reading.js';
import type { TestScript } from './test-script.js';

export interface MochaRequest {
  readonly config?: string;
  readonly script?: TestScript;
  /** Lists the test files in this folder, in place of those that `spec` names. */
  readonly folder?: string;
}

export interface MochaOptions {
  readonly ui: string;
  /** The modules of Mocha's `require` setting. `firstFiles` has those of `file`. */
  readonly required: readonly string[];
  readonly firstFiles: readonly string[];
  readonly hasSpec: boolean;
  /** In parallel mode, a root hook applies only to the file that declares it. */
  readonly isParallel: boolean;

  readonly forbidsPending: boolean;
  readonly isAsyncOnly: boolean;
  /** With `check-leaks`, the globals that tests may add. */
  readonly allowedGlobals?: readonly string[];
}

interface Answer {
  /** Mocha's options, with keys in camel case. `_` has the specs. */
  readonly options: Raw;
  readonly nodeFlags: readonly string[];
  /** The options that this version of Mocha knows. It ignores any others. */
  readonly known: readonly string[];
  readonly source?: string;
  readonly files: readonly string[];
}

const APPLIED = `asyncOnly bail checkLeaks config extension failHookAffectedTests failZero fgrep file forbidOnly forbidPending global grep
ignore invert jobs nodeOption package parallel recursive require retries sort spec timeout ui`;
const UNAPPLIED = 'compilers delay dryRun passOnFailingTestSuite';
/** The settings that cannot turn a failure into a pass here, or the other way round. */
const HARMLESS = `allowUncaught clearScreen color diff exit fullTrace inlineDiffs noColors posixExitCodes reporter reporterOption slow
growl watch watchFiles watchIgnore`;

function flagsOf([key, value]: [string, unknown]): string[] {
  const name = key.replace(/^v8-(?!options)/, '');
  return [value]
    .flat()
    .map((one) =>
      one === true ? `--${name}` : one === false ? `--no-${name}`.replace('no-no-', '') : `--${name}=${one}`,
    );
}

/** Fills in the keys that are still missing from the configs that `extends` names. */
function extended(options: Raw, loadOptions: (argv: string[]) => Raw, chain: readonly string[] = []): Raw {
  const { extends: base, ...own } = options;
  if (typeof base !== 'string') return options;
  const from = chain.at(-1) ?? resolve('package.json');
  const path = resolveThrough(from, base) ?? resolve(dirname(from), base);
  if (chain.includes(path)) throw new Error(`\`extends\` leads back to ${base}; remove it from one of the configs`);
  const inherited = extended(loadOptions(['--config', path, '--no-package']), loadOptions, [...chain, path]);
  return { ...inherited, ...own, _: [...stringsOf(own._), ...stringsOf(inherited._)] };
}

function askMocha(manifest: string, { config, script, folder }: MochaRequest): Answer {
  // Mocha 12 has renamed these files to .cjs.
  const internal = (name: string) => {
    const path = ['cjs', 'js'].map((extension) => join(dirname(manifest), `lib/cli/${name}.${extension}`)).find(isFile);
    if (!path) throw new Error(`Mocha ${readManifest(manifest).version} is not supported; install Mocha 8 to 12`);
    return createRequire(manifest)(path);
  };
  const loadOptions = (argv: string[]): Raw => {
    try {
      return internal('options').loadOptions(argv);
    } catch (thrown) {
      const [, path, problem] =
        /^Unable to .*?parse (.*?\.jsonc?): SyntaxError: (.*)/s.exec(String(safeGet(thrown, 'message'))) ?? [];
      throw path ? new Error(`${relativePath(resolve(path), process.cwd())} is not valid JSON: ${problem}`) : thrown;
    }
  };
  const args = config ? [basename(config) === 'package.json' ? '--package' : '--config', config] : (script?.args ?? []);
  let raw: Raw = loadOptions([...args]);
  const named = args.join('\0').match(/(?:^|\0)--config[\0=]([^\0]+)/)?.[1];
  const source: string | undefined = named ? resolve(named) : internal('config').findConfig();
  // Mocha 12 no longer has yargs, which is what follows `extends`.
  if (Number.parseInt(String(readManifest(manifest).version), 10) < 12) raw = extended(raw, loadOptions);
  const options = Object.fromEntries(Object.entries(raw).map(([key, value]) => [camelCase(key), value]));
  const specs = folder ? [folder] : stringsOf(options._);
  const collected = internal('collect-files')({
    ...options,
    spec: specs.length > 0 ? specs : ['test'],
    ignore: stringsOf(options.ignore),
    extension: stringsOf(options.extension),
    // Mocha exits if it has no file at all, so it gets one that is dropped again.
    file: [manifest],
  });
  const { isNodeFlag } = internal('node-flags');
  return {
    options,
    nodeFlags: options.nodeOption
      ? stringsOf(options.nodeOption).map((flag) => `--${flag}`)
      : Object.entries(raw)
          .filter(([key]) => key !== 'require' && isNodeFlag(key))
          .flatMap(flagsOf),
    known: Object.values<string[]>(internal('run-option-metadata').types).flat().map(camelCase),
    source,
    files: (collected.files ?? collected).slice(1),
  };
}

function withoutMocha({ config, folder }: MochaRequest): Answer {
  const { options, source } = readConfigs(config);
  const specs = folder ? [folder] : stringsOf(options._);
  return {
    options,
    nodeFlags: [...stringsOf(options.nodeOption), ...stringsOf(options.import).map((name) => `import=${name}`)].map(
      (flag) => `--${flag}`,
    ),
    known: UNAPPLIED.split(' '),
    source,
    files: collectFiles(specs.length > 0 ? specs : ['test'], options),
  };
}

/** ts-mocha takes some flags for itself, and passes the rest on to Mocha. */
function withoutTsMocha(script: TestScript | undefined): TestScript | undefined {
  if (!script?.nodeOptions.includes('--require=ts-mocha')) return script;
  const args = script.args.filter((arg) => arg !== '--paths' && arg !== '--type-check');
  const at = args.findIndex((arg) => arg === '-p' || arg === '--project');
  if (at >= 0) process.env.TS_NODE_PROJECT = args.splice(at, 2)[1];
  return { ...script, args };
}

function grepOf({ grep, fgrep, invert }: Raw): CompatProject['nameFilter'] {
  if (!grep && !fgrep) return undefined;
  const [, inner, flags] = /^\/(.*)\/([gimy]{0,4})$/.exec(String(grep)) ?? [];
  const pattern = fgrep ? new RegExp(escapeRegExp(String(fgrep))) : new RegExp(inner ?? String(grep), flags);
  return { source: pattern.source, flags: pattern.flags, isInverted: Boolean(invert) };
}

function ignoredIn({ options, known }: Answer, loaders: readonly string[]): IgnoredSetting[] {
  const ui = String(options.ui ?? 'bdd');
  return [
    ...unknownSettings(Object.fromEntries(known.map((key) => [key, options[key]])), `${APPLIED} ${HARMLESS}`),
    ...unknownSettings({ ui: !/^(bdd|tdd|mocha-typescript|@testdeck\/mocha)$/.test(ui) }, ''),
    ...loaders.map((name) => ({ what: `the loader \`${name}\`` })),
  ];
}

export function readMocha(request: MochaRequest, observer: Observer): CompatConfig {
  const root = process.cwd();
  const script = withoutTsMocha(request.script);
  const manifest = resolvePeer('mocha/package.json', root);
  const answer = manifest ? askMocha(manifest, { ...request, script }) : withoutMocha(request);
  const { options } = answer;
  const flags = [
    ...(script?.nodeOptions ?? []),
    ...answer.nodeFlags,
    ...stringsOf(options.require).map((name) => `--require=${name}`),
  ];
  const { preloads, loaders, compilers, others } = sortNodeFlags(flags);
  const pathOf = (name: string): string | undefined => resolveThrough(join(root, 'package.json'), resolve(name));
  const required = preloads.map((name) => (pathOf(name) ? resolve(name) : name));
  const firstFiles = stringsOf(options.file).map((name) => pathOf(name) ?? resolve(name));
  const isParallel = Boolean(options.parallel) && (numberOf(options.jobs) ?? 2) > 1;
  const tsconfig = process.env.TS_NODE_PROJECT ?? process.env.TSX_TSCONFIG_PATH;
  const project: CompatProject<MochaOptions> = {
    name: 'mocha',
    root,
    source: answer.source ?? findUp(root, 'package.json'),
    files: [...new Set([...(request.folder ? [] : firstFiles.filter(isFile)), ...answer.files])].filter(
      (path) => !/\.d\.[cm]?ts$/.test(path),
    ),
    environment: 'node',
    environmentOptions: {},
    setupFiles: [],
    globalSetups: required,
    aliases: [],
    tsconfig: tsconfig && resolve(tsconfig),
    compilerOptions: {
      readsOwnExports: compilers.some((name) => /^ts-(node|mocha)/.test(name)),
      compilesJavaScript: compilers.some((name) => !/^(ts-|tsconfig-|source-map)/.test(name)) || undefined,
    },
    env: observer.changedVariables,
    timeout: millisecondsOf(options.timeout) ?? 2000,
    retries: numberOf(options.retries),
    nameFilter: grepOf(options),
    forbidsOnly: Boolean(options.forbidOnly),
    ignored: [
      ...ignoredIn(answer, loaders),
      ...(!manifest && script?.args.length
        ? [
            {
              what: `what the \`test\` script gives Mocha (${script.args.join(' ')})`,
              fix: 'install Mocha, which reads that, or move it to .mocharc.json',
            },
          ]
        : []),
    ],
    options: {
      ui: String(options.ui ?? 'bdd'),
      required,
      firstFiles,
      hasSpec: stringsOf(options._).length > 0,
      isParallel,
      forbidsPending: Boolean(options.forbidPending),
      isAsyncOnly: Boolean(options.asyncOnly),
      allowedGlobals: options.checkLeaks ? stringsOf(options.global) : undefined,
    },
  };
  return {
    projects: [project],
    settings: {
      // Mocha runs one file after another, and suites rely on that for their ports and databases.
      workers: isParallel ? numberOf(options.jobs) : 1,
      bail: Boolean(options.bail) || undefined,
      allowOnly: options.forbidOnly === false || undefined,
      nodeOptions: others.length > 0 ? others : undefined,
    },
  };
}
