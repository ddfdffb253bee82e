// Finds, starts and watches the language server.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { promisify } from 'node:util';
import * as vscode from 'vscode';
import {
  CloseAction,
  DocumentFormattingRequest,
  ErrorAction,
  LanguageClient,
  type LanguageClientOptions,
  MessageType,
  RevealOutputChannelOn,
  ShowMessageNotification,
  type ShowMessageParams,
  ShowMessageRequest,
} from 'vscode-languageclient/node';

import type { Report, ResultsOffer, Status } from '../../types';
import { isModel, modelFeatures } from './models';
import { pipFolders } from './pip';
import { findProgram, userSetting, withoutLinks } from './trust';

const MOST_RESTARTS = 3;
const ANSWER_MS = 15_000;

/** It only decides when to start and what the palette offers; the server itself stays quiet on other XML. An empty file is offered a skeleton. */
function mayBeInstance(document: vscode.TextDocument): boolean {
  const head = (): string => document.getText(new vscode.Range(new vscode.Position(0, 0), document.positionAt(20_000)));
  return document.languageId === 'xcsp' || (document.languageId === 'xml' && /<(\w+:)?instance\b|^\s*(<\?xml[^>]*>\s*)?$/.test(head()));
}

export class Server {
  private readonly statuses = new vscode.EventEmitter<Status>();
  private readonly reports = new vscode.EventEmitter<Report>();
  private readonly offers = new vscode.EventEmitter<ResultsOffer>();
  private readonly lastStatuses = new Map<string, Status>();
  private readonly output = vscode.window.createOutputChannel('XCSP', { log: true });
  private readonly formatters = new Map<string, vscode.Disposable>();
  private client: Promise<LanguageClient | undefined> | undefined;
  readonly onStatus = this.statuses.event;
  readonly onReport = this.reports.event;
  readonly onResults = this.offers.event;
  /** While it holds, an answer goes to the status bar, where it covers nothing. */
  isAnswerInView = (): boolean => false;

  constructor(private readonly context: vscode.ExtensionContext) {}

  /** Runs the server's program to its end, and gives what it prints. */
  async run(words: string[], options: { timeout?: number; maxBuffer?: number }): Promise<string> {
    return (await promisify(execFile)(this.findProgram(), words, options)).stdout;
  }

  status(uri: string | undefined): Status | undefined {
    return this.lastStatuses.get(uri ?? '');
  }

  /** Until the server has read the document, which takes a while for a large one, its look decides. */
  isInstance(uri: string | undefined): boolean {
    const looksSo = (document: vscode.TextDocument): boolean => document.uri.toString() === uri && (mayBeInstance(document) || isModel(document));
    return this.status(uri)?.isXcsp ?? vscode.workspace.textDocuments.some(looksSo);
  }

  startOnFirstInstance(): void {
    const consider = (document: vscode.TextDocument): void => void (!this.client && (mayBeInstance(document) || isModel(document)) && this.start());
    const needsRestart = (event: vscode.ConfigurationChangeEvent): boolean =>
      ['xcsp.server.path', 'xcsp.externalSolvers'].some((name) => event.affectsConfiguration(name));
    this.context.subscriptions.push(
      this.output,
      vscode.workspace.onDidOpenTextDocument(consider),
      vscode.workspace.onDidCloseTextDocument((document) => this.lastStatuses.delete(document.uri.toString())),
      vscode.workspace.onDidChangeTextDocument((event) => consider(event.document)),
      vscode.workspace.onDidChangeConfiguration((event) => void (this.client && needsRestart(event) && this.restart())),
    );
    vscode.workspace.textDocuments.forEach(consider);
  }

  async execute<T>(command: string, argument: object): Promise<T> {
    const client = await this.start();
    if (!client) {
      throw new Error('The XCSP server is not running. Run "XCSP: Restart the Server".');
    }
    return client.sendRequest<T>('workspace/executeCommand', { command, arguments: [argument] });
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.start();
  }

  async stop(): Promise<void> {
    const client = await this.client;
    this.client = undefined;
    this.formatters.forEach((formatter) => formatter.dispose());
    this.formatters.clear();
    await client?.stop().catch(() => undefined);
  }

  private start(): Promise<LanguageClient | undefined> {
    return (this.client ??= this.launch());
  }

  private findProgram(): string {
    const name = process.platform === 'win32' ? 'xcsp-ls.exe' : 'xcsp-ls';
    const bundled = this.context.asAbsolutePath(`server/${name}`);
    const wanted = userSetting<string>('server.path') || (existsSync(bundled) ? bundled : name);
    const program = findProgram(wanted, pipFolders(userSetting<string>('python')));
    if (program === undefined) {
      throw new Error(`"${wanted}" is neither a program on the PATH nor an absolute path`);
    }
    return program;
  }

  private async launch(): Promise<LanguageClient | undefined> {
    try {
      await this.run(['--version'], { timeout: 20_000 });
    } catch (error) {
      void this.offerHelp(`The XCSP server could not be run: ${withoutLinks(error)}. Set xcsp.server.path, or install it with pip or cargo.`);
      return undefined;
    }
    // By default it would start in the workspace.
    const executable = { command: this.findProgram(), args: ['--stdio'], options: { cwd: this.context.extensionPath } };
    const client = new LanguageClient('xcsp', 'XCSP', executable, this.options());
    client.registerFeature({
      fillClientCapabilities: (capabilities) => (capabilities.experimental = { xcsp: true, xcspResults: true }),
      // The extension registers the commands itself, so that the palette can call them with no argument. And it offers
      // to format XCSP alone, so that other XML keeps its one formatter.
      preInitialize: (capabilities) => {
        capabilities.executeCommandProvider = undefined;
        capabilities.documentFormattingProvider = undefined;
      },
      initialize: () => undefined,
      getState: () => ({ kind: 'static' }),
      clear: () => undefined,
    });
    client.registerFeature(modelFeatures(client));
    client.onNotification('xcsp/status', (status: Status) => {
      this.offerFormatting(client, status);
      this.lastStatuses.set(status.uri, status);
      this.statuses.fire(status);
    });
    client.onNotification('xcsp/report', (report: Report) => this.reports.fire(report));
    client.onNotification('xcsp/showResults', (offer: ResultsOffer) => this.offers.fire(offer));
    client.onNotification(ShowMessageNotification.type, (params) => this.showMessage(params));
    // A notification has room for two or three short buttons.
    client.onRequest(ShowMessageRequest.type, async ({ message, actions = [] }) => {
      const title = await vscode.window.showQuickPick(actions.map((action) => action.title), { title: message });
      return actions.find((action) => action.title === title) ?? null;
    });
    await client.start();
    void vscode.commands.executeCommand('setContext', 'xcsp.isInUse', true);
    return client;
  }

  private showMessage({ type, message }: ShowMessageParams): void {
    if (type === MessageType.Error) {
      void vscode.window.showErrorMessage(message);
    } else if (type === MessageType.Warning) {
      void vscode.window.showWarningMessage(message);
    } else if (this.isAnswerInView()) {
      vscode.window.setStatusBarMessage(message, ANSWER_MS);
    } else {
      void vscode.window.showInformationMessage(message);
    }
  }

  private offerFormatting(client: LanguageClient, { uri, isXcsp }: Status): void {
    if (isXcsp === this.formatters.has(uri)) {
      return;
    }
    this.formatters.get(uri)?.dispose();
    this.formatters.delete(uri);
    if (isXcsp) {
      const pattern = vscode.Uri.parse(uri).fsPath.replace(/[*?[\]{}]/g, '?');
      const provideDocumentFormattingEdits = async (_: vscode.TextDocument, options: vscode.FormattingOptions) => {
        const edits = await client.sendRequest(DocumentFormattingRequest.type, { textDocument: { uri }, options });
        return client.protocol2CodeConverter.asTextEdits(edits);
      };
      this.formatters.set(uri, vscode.languages.registerDocumentFormattingEditProvider({ pattern }, { provideDocumentFormattingEdits }));
    }
  }

  private options(): LanguageClientOptions {
    let crashes = 0;
    return {
      documentSelector: [{ language: 'xcsp' }, { language: 'xml' }],
      outputChannel: this.output,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      synchronize: { configurationSection: 'xcsp' },
      initializationOptions: { externalSolvers: userSetting('externalSolvers') ?? [] },
      middleware: {
        // The editor's own padding is a hair's width, and a hint would seem part of the tag before it.
        provideInlayHints: async (document, range, token, next) =>
          (await next(document, range, token))?.map((hint) => Object.assign(hint, { label: ` ${hint.label as string}`, paddingLeft: false })),
      },
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue }),
        closed: () => {
          if (++crashes <= MOST_RESTARTS) {
            void this.offerHelp('The XCSP server crashed and was started again. Please report this with its log.');
            return { action: CloseAction.Restart, handled: true };
          }
          this.client = Promise.resolve(undefined);
          void this.offerHelp('The XCSP server keeps crashing. Close the file that causes it, then restart the server.');
          return { action: CloseAction.DoNotRestart, handled: true };
        },
      },
    };
  }

  private async offerHelp(message: string): Promise<void> {
    const choice = await vscode.window.showErrorMessage(message, 'Restart', 'Open Settings', 'Show Log');
    if (choice === 'Restart') {
      await this.restart();
    } else if (choice === 'Open Settings') {
      await vscode.commands.executeCommand('workbench.action.openSettings', 'xcsp.server.path');
    } else if (choice === 'Show Log') {
      this.output.show();
    }
  }
}
