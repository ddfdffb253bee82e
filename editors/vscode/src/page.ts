// The structure view and the results page. The server makes each; this shows it, keeps it current, and obeys it.
import * as vscode from 'vscode';

import type { ShownResults, ShownStructure, Status } from '../../types';
import type { Server } from './server';

export interface PageKind {
  type: string;
  title: string;
  command: string;
  pauseMs: number;
  /** Whether it still holds once the results are out of date. */
  outlivesResults: boolean;
  /** Whether a status tells of something new to draw. */
  isReady: (status: Status) => boolean;
}

type Answer = ShownResults | (ShownStructure & { isOutdated?: undefined });

type Message = { line: number; column: number; keepsFocus?: boolean } | { command: string; argument: object };

export const STRUCTURE: PageKind = {
  type: 'xcsp.structure',
  title: 'XCSP structure',
  command: 'xcsp.showStructure',
  pauseMs: 500,
  outlivesResults: true,
  isReady: (status) => status.treewidth !== null || !vscode.workspace.getConfiguration('xcsp').get('structure.enabled'),
};

export const RESULTS: PageKind = {
  type: 'xcsp.results',
  title: 'XCSP results',
  command: 'xcsp.showResults',
  pauseMs: 150,
  outlivesResults: false,
  isReady: () => true,
};

/** All that a page may ask for. */
const PAGE_COMMANDS = [
  ...['solve', 'stop', 'nextSolution', 'pin', 'unpin', 'why', 'back', 'fix', 'showStructure'],
  ...['alternatives', 'choose', 'compare', 'wish', 'unwish', 'exportSolution'],
].map((name) => `xcsp.${name}`);

export class Page implements vscode.Disposable {
  private static readonly all: Page[] = [];
  private static readonly focusChanges = new vscode.EventEmitter<void>();
  static readonly onDidChangeFocus = Page.focusChanges.event;

  private panel: vscode.WebviewPanel | undefined;
  private readonly listeners: vscode.Disposable[];
  /** The document that it shows, and the one whose page is loaded. They differ until the server has answered. */
  private source: string | undefined;
  private loaded: string | undefined;
  private isDue = false;
  private isUpdating = false;
  private showsSteps = false;

  constructor(
    private readonly server: Server,
    private readonly kind: PageKind,
  ) {
    Page.all.push(this);
    this.listeners = [
      server.onStatus((status) => this.onStatus(status)),
      vscode.window.onDidChangeActiveTextEditor(() => this.follow()),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => void (uri.toString() === this.source && this.markStale())),
    ];
  }

  /** The document that commands are about: that of the page with the focus, or else that of the editor. */
  static currentUri(): string | undefined {
    const focused = Page.all.find((page) => page.panel?.active);
    return focused?.source ?? vscode.window.activeTextEditor?.document.uri.toString();
  }

  get isVisible(): boolean {
    return this.panel?.visible === true;
  }

  /** It never takes the focus. */
  async show(uri: string, { showsSteps = false } = {}): Promise<void> {
    this.source = uri;
    this.showsSteps = showsSteps;
    this.panel ??= this.createPanel();
    if (!this.panel.visible) {
      this.panel.reveal(undefined, true);
    }
    await this.load();
  }

  dispose(): void {
    this.listeners.forEach((listener) => listener.dispose());
    this.panel?.dispose();
  }

  private follow(): void {
    const uri = vscode.window.activeTextEditor?.document.uri.toString();
    if (this.panel && uri !== this.source && this.server.status(uri)?.isXcsp) {
      this.source = uri;
      void this.update();
    }
  }

  private onStatus(status: Status): void {
    if (status.uri !== this.source) {
      this.follow();
    } else if (!status.isXcsp || status.needsRun || (status.isOutdated && !this.kind.outlivesResults)) {
      this.markStale();
    } else if (this.kind.isReady(status)) {
      void this.update();
    }
  }

  /** `failure` is why the server has made no page. */
  private markStale(failure?: string): void {
    const document = vscode.workspace.textDocuments.find(({ uri, isClosed }) => uri.toString() === this.source && !isClosed);
    const [status, name] = [this.server.status(this.source), vscode.Uri.parse(this.source ?? '').path.split('/').pop()];
    let stale = { reason: status?.outdatedBy ?? failure ?? 'The model has changed', isForeign: this.source !== this.loaded, canRun: true };
    if (!document) {
      stale = { reason: `${name} was closed`, isForeign: true, canRun: false };
    } else if (status?.isXcsp === false) {
      stale = { ...stale, reason: `${name} is no longer an instance or a model`, canRun: false };
    } else if (status?.needsRun && (stale.isForeign || !status.outdatedBy)) {
      stale = { reason: `${name} has not been run as it is now`, isForeign: true, canRun: true };
    }
    void this.panel?.webview.postMessage({ stale });
  }

  /** One request at a time, with a pause before each, and none while the page is hidden. */
  private async update(): Promise<void> {
    this.isDue = true;
    if (this.isUpdating) {
      return;
    }
    this.isUpdating = true;
    while (this.isDue && this.isVisible) {
      await new Promise((resolve) => setTimeout(resolve, this.kind.pauseMs));
      this.isDue = false;
      await this.load().catch((error: Error) => this.markStale(error.message));
    }
    this.isUpdating = false;
  }

  private async load(): Promise<void> {
    const [uri, panel] = [this.source, this.panel];
    const format = uri === this.loaded ? 'data' : 'html';
    const answer = await this.server.execute<Answer>(this.kind.command, { uri, open: false, format });
    if (!panel || panel !== this.panel || uri !== this.source) {
      return;
    }
    if (uri !== this.loaded && answer.html) {
      this.loaded = uri;
      panel.webview.html = answer.html;
    } else if (answer.isOutdated || this.server.status(uri)?.needsRun) {
      this.markStale();
    } else {
      void panel.webview.postMessage({ data: answer.data });
    }
    if (this.showsSteps) {
      this.showsSteps = false;
      void panel.webview.postMessage({ showsSteps: true });
    }
  }

  private createPanel(): vscode.WebviewPanel {
    const viewColumn = Page.all.find((page) => page.panel)?.panel?.viewColumn ?? vscode.ViewColumn.Beside;
    const options = { enableScripts: true, localResourceRoots: [], retainContextWhenHidden: true };
    const panel = vscode.window.createWebviewPanel(this.kind.type, this.kind.title, { viewColumn, preserveFocus: true }, options);
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.loaded = undefined;
      Page.focusChanges.fire();
    });
    panel.onDidChangeViewState(() => {
      Page.focusChanges.fire();
      if (this.isDue) {
        void this.update();
      }
    });
    panel.webview.onDidReceiveMessage((message: Message) => this.obey(message));
    return panel;
  }

  private async obey(message: Message): Promise<void> {
    const uri = this.source;
    if (uri === undefined) {
      return;
    }
    if ('command' in message) {
      if (PAGE_COMMANDS.includes(message.command)) {
        await vscode.commands.executeCommand(message.command, { ...message.argument, uri });
      }
      return;
    }
    const shown = vscode.window.visibleTextEditors.find((editor) => editor.document.uri.toString() === uri);
    const cursor = new vscode.Position(message.line - 1, message.column - 1);
    const viewColumn = shown?.viewColumn ?? vscode.ViewColumn.One;
    // A mere click on a cell must not cover the page with its source.
    if (shown || !message.keepsFocus) {
      const options = { viewColumn, selection: new vscode.Range(cursor, cursor), preserveFocus: message.keepsFocus };
      await vscode.window.showTextDocument(vscode.Uri.parse(uri), options);
    }
  }
}
