// The entry point of the VS Code extension. It keeps one `Suite` for each folder that uses decotest.

import { readFileSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import * as vscode from 'vscode';
import { Suite } from './suite.js';

const MANIFESTS = '**/{package.json,decotest.config.*}';
const TEST_FILES = '**/*.{test,spec}.{ts,tsx,mts,cts,js,jsx,mjs,cjs}';
const INSTALLED = '**/node_modules/**';
const MAX_TEST_FILES_READ = 50;

const suites = new Map<string, Suite>();

function mentions({ fsPath }: vscode.Uri, pattern: RegExp): boolean {
  try {
    return pattern.test(readFileSync(fsPath, 'utf8'));
  } catch {
    return false;
  }
}

/** The outermost folders that name decotest. A config there may have the ones inside it as its projects. */
async function foldersIn(workspace: vscode.WorkspaceFolder): Promise<string[]> {
  const find = (glob: string, max?: number): Thenable<vscode.Uri[]> =>
    vscode.workspace.findFiles(new vscode.RelativePattern(workspace, glob), INSTALLED, max);
  const naming = (await find(MANIFESTS)).filter(
    (uri) => !uri.path.endsWith('/package.json') || mentions(uri, /"decotest[" ]/),
  );
  const folders = [...new Set(naming.map(({ fsPath }) => dirname(fsPath)))];
  if (folders.length > 0) return folders.filter((folder) => !folders.some((outer) => folder.startsWith(outer + sep)));
  const hasTests = (await find(TEST_FILES, MAX_TEST_FILES_READ)).some((uri) => mentions(uri, /['"]decotest['"/]/));
  return hasTests ? [workspace.uri.fsPath] : [];
}

export async function activate({ subscriptions }: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel('decotest');
  const findSuites = async (): Promise<void> => {
    const folders = (await Promise.all((vscode.workspace.workspaceFolders ?? []).map(foldersIn))).flat();
    for (const [folder, suite] of suites) if (!folders.includes(folder) && suites.delete(folder)) void suite.dispose();
    for (const folder of folders) {
      if (suites.has(folder)) suites.get(folder)?.startIfStopped();
      else suites.set(folder, new Suite(folder, folders.length > 1, log));
    }
  };
  const manifests = vscode.workspace.createFileSystemWatcher('**/{package.json,*lock*,decotest.config.*}');
  const onManifest = ({ path }: vscode.Uri): unknown => path.includes('/node_modules/') || findSuites();
  subscriptions.push(
    log,
    manifests,
    manifests.onDidCreate(onManifest),
    manifests.onDidChange(onManifest),
    manifests.onDidDelete(onManifest),
    vscode.workspace.onDidChangeWorkspaceFolders(findSuites),
    vscode.workspace.onDidSaveTextDocument(() => {
      for (const suite of suites.values()) suite.startIfStopped();
    }),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration('decotest')) for (const suite of suites.values()) suite.applySettings();
    }),
    vscode.commands.registerCommand('decotest.updateSnapshot', (given: vscode.TestItem | { test: vscode.TestItem }) => {
      for (const suite of suites.values()) suite.updateSnapshots('test' in given ? given.test : given);
    }),
  );
  await findSuites();
}

export async function deactivate(): Promise<void> {
  await Promise.all(Array.from(suites.values(), (suite) => suite.dispose()));
}
