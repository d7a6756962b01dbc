import * as vscode from 'vscode';

/** Attaches VS Code's debugger to a worker that waits for one. Stopping it cancels the run, and restarting it starts another. */
export async function attachDebugger(
  url: string,
  root: string,
  testRun: vscode.TestRun,
  cancel: () => void,
): Promise<void> {
  const isOwn = (session: vscode.DebugSession | undefined): boolean =>
    session !== undefined && (session.configuration.websocketAddress === url || isOwn(session.parentSession));
  let hasWorkerEnded = false;
  const tracker: vscode.DebugAdapterTracker = {
    onDidSendMessage: ({ event }) => {
      hasWorkerEnded ||= event === 'terminated';
    },
    onWillReceiveMessage: (request) => {
      const { command, arguments: given } = request;
      if (!['disconnect', 'terminate', 'restart'].includes(command) || hasWorkerEnded) return;
      hasWorkerEnded = true;
      cancel();
      // The debugger would attach again to the worker that is ending, and the next Stop would go to that dead session.
      if (command === 'restart') Object.assign(request, { command: 'disconnect', arguments: {} });
      if (command === 'restart' || given?.restart) void vscode.commands.executeCommand('testing.debugLastRun');
    },
  };
  const tracking = vscode.debug.registerDebugAdapterTrackerFactory('*', {
    createDebugAdapterTracker: (session) => (isOwn(session) ? tracker : undefined),
  });
  testRun.onDidDispose(() => tracking.dispose());
  const configuration = {
    type: 'node',
    request: 'attach',
    name: 'decotest',
    websocketAddress: url,
    cwd: root,
    autoAttachChildProcesses: false,
    resolveSourceMapLocations: ['**', '!**/node_modules/**'],
    skipFiles: ['<node_internals>/**', '**/node_modules/**'],
  };
  const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(root));
  // The session is not tied to the run, or VS Code would cancel the run when the first of its workers ends.
  if (!(await vscode.debug.startDebugging(folder, configuration))) cancel();
}
