// The status bar item: the treewidth, the running solver, and the best objective with its bound.
import * as vscode from 'vscode';

import { Page } from './page';
import type { Server } from './server';

export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('xcsp.status', vscode.StatusBarAlignment.Left);
  private readonly listeners: vscode.Disposable[];

  constructor(private readonly server: Server) {
    this.item.name = 'XCSP';
    const refresh = (): void => this.refresh();
    this.listeners = [server.onStatus(refresh), vscode.window.onDidChangeActiveTextEditor(refresh), Page.onDidChangeFocus(refresh)];
    refresh();
  }

  dispose(): void {
    [this.item, ...this.listeners].forEach((disposable) => disposable.dispose());
  }

  private refresh(): void {
    const uri = Page.currentUri();
    const status = this.server.status(uri);
    void vscode.commands.executeCommand('setContext', 'xcsp.isInstance', this.server.isInstance(uri));
    if (!status?.isXcsp) {
      return this.item.hide();
    }
    const activity = status.running ? `$(sync~spin) ${status.running.split(':')[0]}` : (status.verdict ?? (status.isOutdated && 'out of date'));
    this.item.text = ['XCSP', status.treewidth && `treewidth ${status.treewidth}`, activity, status.standing].filter(Boolean).join(' · ');
    this.item.command = status.running ? 'xcsp.stop' : 'xcsp.showStructure';
    this.item.tooltip = status.running ? 'Stop the solver' : [status.outdatedBy, 'Show the structure'].filter(Boolean).join('. ');
    this.item.show();
  }
}
