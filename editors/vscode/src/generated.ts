// The XCSP3 that a model generates, read-only beside it, with the way back to the Python.
import * as vscode from 'vscode';

import type { ShownGenerated, Status } from '../../types';
import type { Server } from './server';

const SCHEME = 'xcsp-generated';
const LONGEST_WAIT_MS = 1000;

/** Lines and columns start at 1. */
export class GeneratedInstances implements vscode.TextDocumentContentProvider, vscode.DefinitionProvider, vscode.Disposable {
  private readonly instances = new Map<string, ShownGenerated>();
  /** The run that each is of, or why there is none. */
  private readonly versions = new Map<string, number | string | null>();
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  private readonly listeners: vscode.Disposable[];
  readonly onDidChange = this.changes.event;

  constructor(private readonly server: Server) {
    this.listeners = [
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      server.onStatus((status) => this.follow(status)),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => void (uri.scheme !== SCHEME && this.outdate(tabOf(uri), 'The model was closed'))),
      vscode.languages.registerDefinitionProvider({ scheme: SCHEME }, this),
    ];
  }

  dispose(): void {
    this.listeners.forEach((listener) => listener.dispose());
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.instances.get(uri.path)?.text ?? '';
  }

  provideDefinition(document: vscode.TextDocument, { line }: vscode.Position): vscode.Location | undefined {
    // Elements nest, and the innermost comes last.
    const around = this.instances.get(document.uri.path)?.links.filter((link) => link.line <= line + 1 && line < link.end_line);
    const origin = around?.at(-1)?.origin ?? undefined;
    return origin && new vscode.Location(vscode.Uri.file(origin.file), new vscode.Position(origin.line - 1, origin.column - 1));
  }

  /** From a model it goes to what `line`, or the cursor's line, has made. From the XCSP3 it goes back. */
  async show(from: string, line?: number): Promise<void> {
    const [source, editor] = [vscode.Uri.parse(from), vscode.window.activeTextEditor];
    if (source.scheme === SCHEME && editor) {
      const target = this.provideDefinition(editor.document, editor.selection.active);
      return target && reveal(target.uri, target.range);
    }
    const cursor = editor?.document.uri.toString() === from ? editor.selection.active.line + 1 : undefined;
    const generated = await this.server.execute<ShownGenerated>('xcsp.showGenerated', { uri: from, line: line ?? cursor });
    const uri = tabOf(source);
    await this.replace(uri, generated);
    await reveal(uri, new vscode.Range(generated.line - 1, 0, generated.line - 1, 0));
  }

  /** It only asks for what has been generated, and so never runs the model. */
  private async follow({ uri: model, run, needsRun, outdatedBy }: Status): Promise<void> {
    const uri = tabOf(vscode.Uri.parse(model));
    if (needsRun) {
      this.outdate(uri, outdatedBy ?? 'The model has changed');
    } else if (run !== null && this.instances.has(uri.path) && this.versions.get(uri.path) !== run) {
      this.versions.set(uri.path, run);
      const generated = await this.server.execute<ShownGenerated>('xcsp.showGenerated', { uri: model }).catch(() => undefined);
      if (generated && this.versions.get(uri.path) === run) {
        await this.replace(uri, generated);
      }
    }
  }

  private outdate(uri: vscode.Uri, reason: string): void {
    if (this.instances.has(uri.path) && this.versions.get(uri.path) !== reason) {
      this.versions.set(uri.path, reason);
      void this.replace(uri, { text: `<!-- Out of date. ${reason}: run the model to see its XCSP3. -->\n`, line: 1, links: [] });
    }
  }

  /** It ends when an open tab has the new text, so that a line of that can be shown. */
  private async replace(uri: vscode.Uri, generated: ShownGenerated): Promise<void> {
    this.instances.set(uri.path, generated);
    this.changes.fire(uri);
    const tab = vscode.workspace.textDocuments.find((document) => document.uri.toString() === uri.toString());
    for (let waited = 0; tab && waited < LONGEST_WAIT_MS && tab.getText() !== generated.text; waited += 20) {
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }
}

function tabOf(model: vscode.Uri): vscode.Uri {
  return vscode.Uri.from({ scheme: SCHEME, path: `${model.path}.xml` });
}

async function reveal(uri: vscode.Uri, selection: vscode.Range): Promise<void> {
  const shown = vscode.window.visibleTextEditors.find((editor) => editor.document.uri.toString() === uri.toString());
  await vscode.window.showTextDocument(uri, { viewColumn: shown?.viewColumn ?? vscode.ViewColumn.Beside, selection });
}
