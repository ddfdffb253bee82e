// Tables, in a read-only editor beside the instance.
import * as vscode from 'vscode';

import type { Report } from '../../types';
import type { Server } from './server';

const SCHEME = 'xcsp-report';

export class Reports implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly texts = new Map<string, string>();
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  private readonly listeners: vscode.Disposable[];
  readonly onDidChange = this.changes.event;

  constructor(server: Server) {
    this.listeners = [vscode.workspace.registerTextDocumentContentProvider(SCHEME, this), server.onReport((report) => this.show(report))];
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.texts.get(uri.path) ?? '';
  }

  dispose(): void {
    this.listeners.forEach((listener) => listener.dispose());
  }

  private async show({ title, text }: Report): Promise<void> {
    const uri = vscode.Uri.from({ scheme: SCHEME, path: title });
    this.texts.set(uri.path, text);
    this.changes.fire(uri);
    await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }
}
