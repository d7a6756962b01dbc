// The tests of one folder: joins its decotest process with VS Code's Testing API.

import { realpathSync } from 'node:fs';
import { basename, relative, resolve } from 'node:path';
import * as vscode from 'vscode';
import type { EditorError, EditorMessage, RunMode, Target } from '../runner/protocol/editor.js';
import { detailsOf } from './coverage.js';
import { Diagnostics } from './diagnostics.js';
import { Locations } from './locations.js';
import { Run } from './run.js';
import { Server } from './server.js';
import { Tree } from './tree.js';

const PROFILES = { run: 'Run', debug: 'Debug', coverage: 'Coverage' } as const;

export class Suite {
  private readonly controller: vscode.TestController;
  private readonly locations = new Locations();
  private readonly tree: Tree;
  private readonly diagnostics = new Diagnostics(this.locations);
  private readonly runs = new Map<number, Run>();
  private readonly continuous = new Map<vscode.TestRunRequest, RunMode>();
  /** By label. */
  private readonly errors = new Map<string, readonly EditorError[]>();
  private server: Server | undefined;
  private runCount = 0;
  private isDisposed = false;

  constructor(
    private readonly folder: string,
    isOneOfSeveral: boolean,
    private readonly log: vscode.OutputChannel,
  ) {
    this.controller = vscode.tests.createTestController(
      `decotest ${folder}`,
      isOneOfSeveral ? `decotest: ${basename(folder)}` : 'decotest',
    );
    this.controller.refreshHandler = () => this.restart();
    this.tree = new Tree(this.controller, this.locations);
    for (const [mode, name] of Object.entries(PROFILES) as [RunMode, 'Run' | 'Debug' | 'Coverage'][]) {
      // VS Code ends a run when its handler has finished.
      const handler = async (request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> => {
        if (!request.continuous) return this.run(request, mode, this.tree.targetsOf(request));
        this.continuous.set(request, mode);
        token.onCancellationRequested(() => this.continuous.delete(request));
      };
      const profile = this.controller.createRunProfile(
        name,
        vscode.TestRunProfileKind[name],
        handler,
        true,
        undefined,
        mode === 'run',
      );
      profile.loadDetailedCoverage = async (_run, coverage) => detailsOf(coverage);
    }
    this.startIfStopped();
  }

  startIfStopped(): void {
    if (this.isDisposed) return;
    this.server ??= new Server(this.folder, {
      onMessage: (message) => this.take(message),
      onLog: (text) => this.log.append(text),
      onEnd: (why) => {
        this.server = undefined;
        if (why !== undefined) this.setErrors('', [{ text: why, frames: [] }], true);
        for (const id of this.runs.keys()) this.endRun(id, []);
      },
    });
  }

  /** New settings wait for the runs under way. */
  applySettings(): void {
    if (this.runs.size === 0 && (this.server?.hasOldSettings ?? true)) void this.restart();
  }

  private async restart(): Promise<void> {
    await this.server?.stop();
    this.startIfStopped();
  }

  updateSnapshots(item: vscode.TestItem): void {
    const request = new vscode.TestRunRequest([item]);
    if (this.tree.has(item)) void this.run(request, 'update', this.tree.targetsOf(request));
  }

  async dispose(): Promise<void> {
    this.isDisposed = true;
    await this.server?.stop();
    this.controller.dispose();
    this.diagnostics.dispose();
  }

  private run(request: vscode.TestRunRequest, mode: RunMode, targets: readonly Target[] | undefined): Promise<void> {
    const { controller, tree, locations } = this;
    const id = ++this.runCount;
    const run = new Run(controller.createTestRun(request), tree, locations, () =>
      this.server?.send({ type: 'cancel', run: id }),
    );
    // An update runs only those of its tests that show a difference.
    if (mode !== 'update') run.enqueue(tree.testsOf(targets));
    this.runs.set(id, run);
    this.startIfStopped();
    this.server?.send({ type: 'run', run: id, mode, targets });
    return run.ended;
  }

  private endRun(id: number, labels: readonly string[]): void {
    this.runs.get(id)?.end(new Map([...labels, ''].map((label) => [label, this.errors.get(label) ?? []])));
    this.runs.delete(id);
  }

  private take(message: EditorMessage): void {
    switch (message.type) {
      case 'ready':
        this.locations.root = resolve(this.folder, relative(realpathSync.native(this.folder), message.root));
        for (const label of this.errors.keys()) this.setErrors(label, []);
        return;
      case 'files':
        return this.tree.setFiles(message);
      case 'tests':
        return this.tree.setTests(message);
      case 'errors':
        return this.setErrors(
          message.label,
          message.errors,
          message.errors[0]?.text.includes('the run could not start'),
        );
      case 'changed':
        return this.onChange(message.labels);
      case 'checked':
        for (const { location, message: text } of message.report.problems) if (!location) this.log.appendLine(text);
        return this.diagnostics.setChecked(message.report);
      case 'doubts':
        return this.diagnostics.setDoubts(message.doubts);
      case 'done':
        this.endRun(message.run, message.labels);
        return this.applySettings();
      default:
        this.runs.get(message.run)?.take(message);
    }
  }

  /** @param isFatal No test can run, so the user is told at once. */
  private setErrors(label: string, errors: readonly EditorError[], isFatal = false): void {
    const text = errors.map((error) => error.text).join('\n\n') || undefined;
    const file = this.tree.files.get(label);
    // A notification would turn `[text](command:…)` in the project's own error into a link.
    if (isFatal && text !== file?.error) void vscode.window.showErrorMessage(String(text).replaceAll('](', '] ('));
    this.errors.set(label, errors);
    if (label === '') this.tree.setProblem(text);
    else if (file) file.error = text;
  }

  private onChange(labels: readonly string[]): void {
    const { tree } = this;
    this.controller.invalidateTestResults(labels.flatMap((label) => tree.files.get(label) ?? []));
    for (const [request, mode] of this.continuous) {
      const targets =
        tree.targetsOf(request)?.filter(({ label }) => labels.includes(label)) ?? labels.map((label) => ({ label }));
      if (targets.length > 0) void this.run(request, mode, targets);
    }
  }
}
