// Has the project's own Jest parse its arguments and resolve its config. This runs in the tool process.

import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency, relativePath } from '../../../src/source/location.js';
import { toPath } from '../../../src/source/stack.js';
import { isError } from '../../../src/values/kinds.js';
import type { JestSource } from '../../modules/plugins/jest-transform.js';
import { type LibraryName, libraryPath } from './jest-libraries.js';
import { type Raw, stringsOf } from './reading.js';

/** The part of a resolved project config that is the same from Jest 27 on. */
export interface ProjectConfig extends Raw {
  readonly rootDir: string;
  readonly roots: string[];
  readonly cacheDirectory: string;
  readonly haste: Raw & { defaultPlatform?: string; platforms?: string[] };
  readonly moduleFileExtensions: string[];
  readonly moduleDirectories: string[];
  readonly modulePaths?: string[];
  readonly moduleNameMapper: [pattern: string, targets: string | string[]][];
  readonly modulePathIgnorePatterns: string[];
  readonly resolver?: string;
  readonly testEnvironment: string;
  readonly transform: [pattern: string, path: string, options?: object][];
}

interface ReadConfig {
  readonly globalConfig: Raw;
  readonly projectConfig: ProjectConfig;
  readonly configPath?: string | null;
}

export interface ConfigLibrary {
  readConfigs(argv: Raw, projects: string[]): Promise<{ globalConfig: Raw; configs: ProjectConfig[] }>;
  readConfig(argv: Raw, source: string | Raw, skipsArgv?: boolean, parent?: string): Promise<ReadConfig>;
  /** Since Jest 29.3. */
  readInitialOptions?(config?: unknown): Promise<{ config: Raw; configPath: string | null }>;
}

export interface OpenJest {
  readonly argv: Raw;
  readonly globalConfig: Raw;
  readonly configs: ProjectConfig[];
}

const SELECTING = /^(_|testPathPatterns?|runTestsByPath|findRelatedTests|(select|ignore)Projects)$/;

function pathOf(name: LibraryName): string {
  return libraryPath(resolve('package.json'), name);
}

export function jestLibrary<Exports>(name: LibraryName): Exports {
  return createRequire(pathOf(name))(pathOf(name));
}

export function jestMajor(): number {
  return Number.parseInt(jestLibrary<{ getVersion(): string }>('@jest/core').getVersion(), 10);
}

async function parseArguments(args: readonly string[]): Promise<Raw> {
  const main = pathOf('jest-cli');
  // Before version 30, jest-cli's entry does not export its parser.
  const path = ['run.js', 'cli/index.js'].map((name) => join(dirname(main), name)).find(isFile) ?? main;
  return createRequire(main)(path).buildArgv([...args]);
}

/** Adds the place in the project at which a config threw, because the tool process reports no stack. */
function withPlace(thrown: unknown): unknown {
  if (!isError(thrown)) return thrown;
  const places = String(thrown.stack).matchAll(/(?:^|\(|at )((?:file:|\/|[A-Z]:\\)[^()\n]*?):(\d+)(?::\d+\)?)?$/gm);
  const [file, line] =
    Array.from(places, ([, path = '', line]) => [toPath(path), line] as const).find(
      ([path]) => !isDependency(path) && !isOwnFile(path),
    ) ?? [];
  const name = /^(Error)?$/.test(thrown.name) ? '' : `${thrown.name}: `;
  return new Error(name + thrown.message + (file ? ` (${relativePath(file, process.cwd())}:${line})` : ''));
}

/** @param hasSelection Leaves out the arguments that select files or projects. */
export async function openJest({ args, cwd }: JestSource, hasSelection = false): Promise<OpenJest> {
  const library = jestLibrary<ConfigLibrary>('jest-config');
  const given = Object.entries(await parseArguments(args)).filter(([key]) => !(hasSelection && SELECTING.test(key)));
  const argv: Raw = { _: [], ...Object.fromEntries(given) };
  try {
    return { argv, ...(await library.readConfigs(argv, stringsOf(argv.projects ?? cwd))) };
  } catch (thrown) {
    throw withPlace(thrown);
  }
}
