// The project's own `decotest --editor`, as a child process.

import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import * as vscode from 'vscode';
import { EDITOR_VERSION, type EditorMessage, type EditorRequest } from '../runner/protocol/editor.js';

/** How long fixtures may take to tear down before the process is killed. */
const STOP_MS = 4000;
const MAX_STDERR_LENGTH = 4000;
const TOO_OLD =
  "This project's decotest and the extension do not fit. Update decotest, and install its dist/decotest.vsix.";

export interface ServerListener {
  onMessage(message: EditorMessage): void;
  onLog(text: string): void;
  /** `why` is undefined if it was told to stop. */
  onEnd(why: string | undefined): void;
}

interface Settings {
  node: string;
  args: string[];
  env: Record<string, string>;
}

function settingsOf(folder: string): Settings {
  const settings = vscode.workspace.getConfiguration('decotest', vscode.Uri.file(folder));
  return { node: settings.get('nodePath') || 'node', args: settings.get('args') ?? [], env: settings.get('env') ?? {} };
}

export class Server {
  private readonly settings: Settings;
  private child: ChildProcess | undefined;
  private isStopped = false;
  private readonly started: Promise<void>;
  private readonly ended: Promise<void>;

  constructor(
    private readonly folder: string,
    private readonly listener: ServerListener,
  ) {
    this.settings = settingsOf(folder);
    this.started = this.start();
    this.ended = this.started
      .then(() => this.whyEnded())
      .catch((error: Error) => error.message)
      .then((why) => listener.onEnd(this.isStopped ? undefined : why));
  }

  /** VS Code also reports a change when it only reads the settings again, as it does to start a debugger. */
  get hasOldSettings(): boolean {
    return JSON.stringify(settingsOf(this.folder)) !== JSON.stringify(this.settings);
  }

  send(request: EditorRequest): void {
    this.started.then(
      () => this.child?.stdin?.write(`${JSON.stringify(request)}\n`),
      () => {},
    );
  }

  /** The process ends when its stdin does, which also happens if the editor is killed. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.child?.stdin?.end();
    const timer = setTimeout(() => this.child?.kill('SIGKILL'), STOP_MS);
    await this.ended;
    clearTimeout(timer);
  }

  private async start(): Promise<void> {
    const { folder, listener } = this;
    const { node, args, env } = this.settings;
    const options = { cwd: folder, env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined, ...env } };
    const { stdout } = await promisify(execFile)(
      node,
      ['-p', "require.resolve('decotest/package.json')"],
      options,
    ).catch(({ code, stderr = '' }) => {
      throw new Error(
        stderr.includes("'decotest/package.json'")
          ? `decotest is not installed in ${folder}. Install the project's packages, then refresh the tests.`
          : `Node does not start as "${node}" (${stderr.trim() || code}). Set decotest.nodePath to the path of Node.`,
      );
    });
    if (this.isStopped) return;
    const cli = join(dirname(stdout.trim()), 'dist', 'cli.cjs');
    const child = spawn(node, [cli, '--editor', ...args], options);
    this.child = child;
    child.stdin.on('error', () => {});
    createInterface({ input: child.stdout }).on('line', (line) => {
      if (!line.startsWith('{"type":')) return listener.onLog(`${line}\n`);
      const message: EditorMessage = JSON.parse(line);
      if (message.type === 'ready' && message.version !== EDITOR_VERSION) child.emit('error', new Error(TOO_OLD));
      else if (child.stdin.writable) listener.onMessage(message);
    });
  }

  private whyEnded(): Promise<string | undefined> {
    const { child, listener } = this;
    let printed = '';
    return new Promise((resolve) => {
      if (!child) return resolve(undefined);
      child.stderr?.setEncoding('utf8').on('data', (text: string) => {
        printed = (printed + text).slice(-MAX_STDERR_LENGTH);
        listener.onLog(text);
      });
      child.on('error', ({ message }) => {
        child.stdin?.end();
        resolve(message);
      });
      child.on('close', (code, signal) => {
        if (printed.includes('unknown flag --editor')) resolve(TOO_OLD);
        else
          resolve(
            code === 2
              ? printed.trim()
              : `decotest has ended with ${signal ?? `code ${code}`}. Refresh the tests to start it again.\n${printed}`,
          );
      });
    });
  }
}
