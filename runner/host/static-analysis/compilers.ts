import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { resolvePeer } from '../../../src/platform/lazy.js';
import { UsageError } from '../../config/usage-error.js';
import { readManifest } from '../../modules/resolver/format.js';

export interface Diagnostic {
  readonly file: string;
  readonly offset: number;
  readonly code: number;
  readonly message: string;
}

/** The input for one type check. `texts` override files on disk, including the tsconfig at `configFile`. */
export interface CheckRequest {
  readonly configFile: string;
  readonly texts: ReadonlyMap<string, string>;
  readonly files: readonly string[];
}

export interface TypeScript {
  readonly version: string;
  diagnose(request: CheckRequest): Promise<Diagnostic[]>;
}

/** Finds the project's own TypeScript. Its API differs between major versions, so only diagnostics are used. */
export function findTypeScript(root: string): TypeScript {
  const manifest = resolvePeer('typescript/package.json', root);
  if (!manifest)
    throw new UsageError('decotest check needs TypeScript; install it with `npm install --save-dev typescript`');
  const version = String(readManifest(manifest).version);
  const major = Number.parseInt(version, 10);
  if (major < 5)
    throw new UsageError(
      `decotest check needs TypeScript 5 or later, but found ${version}; run \`npm install --save-dev typescript@latest\``,
    );
  return {
    version,
    diagnose: async (request) => (major < 7 ? diagnoseClassic(manifest, request) : diagnoseNative(manifest, request)),
  };
}

function diagnoseClassic(manifest: string, { configFile, texts, files }: CheckRequest): Diagnostic[] {
  const ts = createRequire(manifest)(dirname(manifest)) as typeof import('typescript5');
  const config = JSON.parse(texts.get(configFile) as string);
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    config,
    ts.sys,
    dirname(configFile),
    undefined,
    configFile,
  );
  const host = ts.createCompilerHost(options);
  const { readFile, fileExists } = host;
  host.readFile = (file) => texts.get(resolve(file)) ?? readFile(file);
  host.fileExists = (file) => texts.has(resolve(file)) || fileExists(file);
  const program = ts.createProgram(fileNames, options, host);
  return files.flatMap((file) =>
    program.getSemanticDiagnostics(program.getSourceFile(file)).map(({ start = 0, code, messageText }) => ({
      file,
      code,
      offset: start,
      message: ts.flattenDiagnosticMessageText(messageText, '\n'),
    })),
  );
}

interface NativeDiagnostic {
  pos: number;
  code: number;
  text: string;
  messageChain?: readonly NativeDiagnostic[];
}

interface NativeSnapshot {
  getProjects(): readonly { program: { getSemanticDiagnostics(file: string): readonly NativeDiagnostic[] } }[];
}

interface NativeApi {
  /** TypeScript 7.0. */
  updateSnapshot(changes: object): NativeSnapshot;
  createSnapshot?(changes: object): NativeSnapshot;
  close(): void;
}

async function diagnoseNative(manifest: string, { configFile, texts, files }: CheckRequest): Promise<Diagnostic[]> {
  const prefix = './sync' in (readManifest(manifest).exports as object) ? 'typescript' : 'typescript/unstable';
  const load = (entry: string): Promise<unknown> =>
    import(pathToFileURL(createRequire(manifest).resolve(`${prefix}/${entry}`)).href);
  const { API } = (await load('sync')) as { API: new (options: object) => NativeApi };
  const { createFileSystemLayer } = (await load('fs')) as {
    createFileSystemLayer?: (files: [string, string][]) => unknown;
  };
  const fs = {
    readFile: (file: string): unknown => texts.get(resolve(file)),
    fileExists: (file: string): unknown => texts.has(resolve(file)) || undefined,
  };
  const api = new API({ cwd: dirname(configFile), ...(!createFileSystemLayer && { fs }) });
  try {
    const changes = { openProjects: [configFile], fileSystem: createFileSystemLayer?.([...texts]) };
    const [project] = (api.createSnapshot?.(changes) ?? api.updateSnapshot(changes)).getProjects();
    if (!project) throw new Error('it opened no project');
    return files.flatMap((file) =>
      project.program
        .getSemanticDiagnostics(file)
        .map((found) => ({ file, offset: found.pos, code: found.code, message: flatten(found) })),
    );
  } finally {
    api.close();
  }
}

function flatten({ text, messageChain = [] }: NativeDiagnostic, indentation = ''): string {
  return [indentation + text, ...messageChain.map((next) => flatten(next, `${indentation}  `))].join('\n');
}
