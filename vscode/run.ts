// One run: passes what decotest reports on to VS Code's `TestRun`.

import * as vscode from 'vscode';
import type { EditorError, EditorMessage, EditorOutcome } from '../runner/protocol/editor.js';
import { fileCoverageOf } from './coverage.js';
import { attachDebugger } from './debugger.js';
import type { Locations } from './locations.js';
import { leavesOf, type Tree } from './tree.js';

/** The output goes to a terminal. */
function withCarriageReturns(text: string): string {
  return text.replace(/\r?\n/g, '\r\n');
}

export class Run {
  /** The tests that wait for an outcome. */
  private readonly open = new Set<vscode.TestItem>();
  private onEnd: (() => void) | undefined;
  readonly ended = new Promise<void>((resolve) => {
    this.onEnd = resolve;
  });

  constructor(
    private readonly run: vscode.TestRun,
    private readonly tree: Tree,
    private readonly locations: Locations,
    private readonly cancel: () => void,
  ) {
    run.token.onCancellationRequested(cancel);
  }

  enqueue(items: readonly vscode.TestItem[]): void {
    for (const item of items) {
      this.open.add(item);
      this.run.enqueued(item);
    }
  }

  take(message: Extract<EditorMessage, { run: number }>): void {
    const { run, tree } = this;
    if (message.type === 'queued') this.enqueue(message.ids.flatMap((id) => tree.tests.get(id) ?? []));
    else if (message.type === 'started')
      for (const item of [tree.tests.get(message.id) ?? []].flat()) run.started(item);
    else if (message.type === 'outcome') this.settle(message.outcome);
    else if (message.type === 'output') run.appendOutput(withCarriageReturns(message.text));
    else if (message.type === 'debugger') void attachDebugger(message.url, this.locations.root, run, this.cancel);
    else if (message.type === 'coverage')
      for (const file of fileCoverageOf(message.counts, this.locations)) run.addCoverage(file);
  }

  /** @param errors By label: the errors outside the tests, of the files that it has run and of the run itself. */
  end(errors: ReadonlyMap<string, readonly EditorError[]>): void {
    const { run, tree, open } = this;
    for (const [label, own] of errors) {
      const file = tree.files.get(label);
      if (!file || own.length === 0) continue;
      const messages = own.map((error) => this.messageOf(error));
      run.errored(file, messages);
      for (const item of label === '' ? open : leavesOf(file))
        if (open.delete(item) && item !== file) run.errored(item, []);
    }
    // Otherwise a test that did not run would go on showing an earlier pass.
    for (const item of open) run.skipped(item);
    run.end();
    this.onEnd?.();
  }

  private settle({ id, status, durationMs, errors, output, hasDifferingSnapshot }: EditorOutcome): void {
    const { run } = this;
    const item = this.tree.tests.get(id);
    if (!item) return;
    this.open.delete(item);
    if (output) run.appendOutput(withCarriageReturns(output), undefined, item);
    const messages = errors.map((error) => this.messageOf(error));
    if (hasDifferingSnapshot) for (const message of messages) message.contextValue = 'decotestSnapshot';
    if (status === 'passed') run.passed(item, durationMs);
    else if (status === 'skipped') run.skipped(item);
    else run[status](item, messages, durationMs);
  }

  private messageOf({ text, location, expected, actual, frames }: EditorError): vscode.TestMessage {
    const message =
      expected === undefined || actual === undefined
        ? new vscode.TestMessage(text)
        : vscode.TestMessage.diff(text, expected, actual);
    message.location = location && this.locations.of(location);
    if (frames.length > 1)
      message.stackTrace = frames.map(({ name, location }) => {
        const { uri, range } = this.locations.of(location);
        return new vscode.TestMessageStackFrame(name, uri, range.start);
      });
    return message;
  }
}
