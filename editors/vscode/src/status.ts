// The status bar item: the treewidth, and the running solver.
import * as vscode from 'vscode';

import type { Server, Status } from './server';

export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('xcsp.status', vscode.StatusBarAlignment.Left);
  private readonly statuses = new Map<string, Status>();
  private readonly listeners: vscode.Disposable[];

  constructor(server: Server) {
    this.item.name = 'XCSP';
    this.listeners = [
      server.onStatus((status) => {
        this.statuses.set(status.uri, status);
        this.refresh();
      }),
      vscode.window.onDidChangeActiveTextEditor(() => this.refresh()),
      vscode.workspace.onDidCloseTextDocument((document) => this.statuses.delete(document.uri.toString())),
    ];
  }

  dispose(): void {
    [this.item, ...this.listeners].forEach((disposable) => disposable.dispose());
  }

  private refresh(): void {
    const status = this.statuses.get(vscode.window.activeTextEditor?.document.uri.toString() ?? '');
    void vscode.commands.executeCommand('setContext', 'xcsp.isInstance', status?.isXcsp === true);
    if (!status?.isXcsp) {
      return this.item.hide();
    }
    const activity = status.running ? `$(sync~spin) ${status.running.split(':')[0]}` : status.verdict;
    this.item.text = ['XCSP', status.treewidth && `treewidth ${status.treewidth}`, activity].filter(Boolean).join(' · ');
    this.item.command = status.running ? 'xcsp.stop' : 'xcsp.showStructure';
    this.item.tooltip = status.running ? 'Stop the solver' : 'Show the structure';
    this.item.show();
  }
}
