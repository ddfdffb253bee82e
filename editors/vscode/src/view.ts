// The structure view. The server makes the page; this shows it, keeps it current, and follows its clicks.
import * as vscode from 'vscode';

import type { Server } from './server';

const UPDATE_PAUSE_MS = 500;

export class StructureView implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly listener: vscode.Disposable;
  /** The document that it shows. */
  source: vscode.Uri | undefined;

  constructor(private readonly server: Server) {
    this.listener = server.onStatus(({ uri, treewidth }) => {
      if (this.panel && treewidth !== null && uri === this.source?.toString()) {
        clearTimeout(this.timer);
        this.timer = setTimeout(() => void this.update(uri), UPDATE_PAUSE_MS);
      }
    });
  }

  async show(uri: string): Promise<void> {
    const { html } = await this.fetch(uri);
    this.source = vscode.Uri.parse(uri);
    this.panel ??= this.createPanel();
    this.panel.webview.html = html;
    this.panel.reveal(undefined, true);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.listener.dispose();
    this.panel?.dispose();
  }

  private fetch(uri: string): Promise<{ html: string; data: unknown }> {
    return this.server.execute('xcsp.showStructure', { uri, open: false });
  }

  private async update(uri: string): Promise<void> {
    // While the text is no instance, the last picture stays.
    const answer = await this.fetch(uri).catch(() => undefined);
    await this.panel?.webview.postMessage({ data: answer?.data });
  }

  private createPanel(): vscode.WebviewPanel {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableScripts: true, localResourceRoots: [], retainContextWhenHidden: true };
    const panel = vscode.window.createWebviewPanel('xcsp.structure', 'XCSP structure', place, options);
    panel.onDidDispose(() => (this.panel = undefined));
    panel.webview.onDidReceiveMessage((click: { line: number; column: number }) => this.reveal(click.line, click.column));
    return panel;
  }

  private async reveal(line: number, column: number): Promise<void> {
    const shown = vscode.window.visibleTextEditors.find((editor) => editor.document.uri.toString() === this.source?.toString());
    if (this.source) {
      const selection = new vscode.Range(line - 1, column - 1, line - 1, column - 1);
      await vscode.window.showTextDocument(this.source, { viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One, selection });
    }
  }
}
