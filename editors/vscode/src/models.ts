// pycsp3 models: the few features that a Python file gets, and the one place where a model is run.
import * as vscode from 'vscode';
import {
  CodeActionRequest,
  CodeLensRequest,
  DidChangeTextDocumentNotification,
  DidCloseTextDocumentNotification,
  DidOpenTextDocumentNotification,
  InlayHintRequest,
  type LanguageClient,
  type StaticFeature,
  TextDocumentSyncKind,
} from 'vscode-languageclient/node';

import type { Argument } from '../../types';
import type { Server } from './server';
import { userSetting, withoutLinks } from './trust';

/** The part of the Python extension's interface that names the chosen environment. */
interface PythonExtension {
  environments: {
    getActiveEnvironmentPath(resource: vscode.Uri): unknown;
    resolveEnvironment(path: unknown): Promise<{ executable: { uri?: vscode.Uri } } | undefined>;
  };
}

const RUN = 'xcsp.runModel';
const REQUEST_CANCELLED = -32800;
/** These look at the model as it is now, data files included. The others go on from the last run. */
const STARTS = ['solve', 'solveWith', 'solveSuite', 'explain', 'count', 'startFrom', 'solveNear', 'example', 'showStructure', 'showGenerated'].map((name) => `xcsp.${name}`);

/** A notebook's cell or a new buffer has no folder to run in. */
export function isModel(document: vscode.TextDocument): boolean {
  return document.languageId === 'python' && document.uri.scheme === 'file' && /^[ \t]*(from|import)\s.*\bpycsp3\b/m.test(document.getText());
}

/** Python is kept out of the client's own selector, which would also offer hovers, renaming, colours and more. */
export function modelFeatures(client: LanguageClient): StaticFeature {
  const documentSelector = [{ language: 'python', scheme: 'file' }];
  const registration = (id: string) => ({ id: `xcsp-models-${id}`, registerOptions: { documentSelector } });
  return {
    fillClientCapabilities: () => undefined,
    initialize: () => {
      const changes = { documentSelector, syncKind: TextDocumentSyncKind.Incremental } as const;
      client.getFeature(DidOpenTextDocumentNotification.method).register(registration('open'));
      client.getFeature(DidChangeTextDocumentNotification.method).register({ ...registration('change'), registerOptions: changes });
      client.getFeature(DidCloseTextDocumentNotification.method).register(registration('close'));
      client.getFeature(CodeLensRequest.method).register(registration('lenses'));
      client.getFeature(CodeActionRequest.method).register(registration('actions'));
      client.getFeature(InlayHintRequest.method).register(registration('hints'));
    },
    getState: () => ({ kind: 'static' }),
    clear: () => undefined,
  };
}

/** Split at blanks, except inside quotes. */
function words(text: string): string[] {
  return (text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

async function interpreter(model: vscode.Uri): Promise<string | undefined> {
  const chosen = userSetting<string>('python');
  if (chosen) {
    return chosen;
  }
  const python = await vscode.extensions.getExtension<PythonExtension>('ms-python.python')?.activate();
  const environment = await python?.environments.resolveEnvironment(python.environments.getActiveEnvironmentPath(model));
  return environment?.executable.uri?.fsPath;
}

export class Models {
  /** `memory` is the editor's own, so a workspace cannot put arguments into it. */
  constructor(
    private readonly server: Server,
    private readonly memory: vscode.Memento,
  ) {}

  /** Runs the model if `command` needs that. Gives the command to go on with, or `undefined` if there is none. */
  async prepare(command: string, { uri, line, then, solve }: Argument): Promise<string | undefined> {
    const model = vscode.workspace.textDocuments.find((document) => document.uri.toString() === uri && isModel(document));
    const isStart = STARTS.includes(command) && line === undefined;
    if (!model || (command !== RUN && !isStart)) {
      return command;
    }
    if (!vscode.workspace.isTrusted) {
      void this.offer('Running a model runs its code, so it needs a trusted workspace.', 'Manage Trust', 'workbench.trust.manage');
      return undefined;
    }
    const key = `arguments:${uri}`;
    if (command === RUN && then === undefined) {
      const prompt = "The model's arguments, such as -data=8 -variant=table. They are remembered for this file";
      const text = await vscode.window.showInputBox({ prompt, value: this.memory.get(key, '') });
      if (text === undefined) {
        return undefined;
      }
      await this.memory.update(key, text);
    }
    try {
      await this.server.execute(RUN, { uri, solve, python: await interpreter(model.uri), arguments: words(this.memory.get(key, '')) });
    } catch (error) {
      if ((error as { code?: number }).code !== REQUEST_CANCELLED) {
        void this.offer(withoutLinks(error), 'Run with Arguments…', RUN, { uri });
      }
      return undefined;
    }
    return command === RUN ? (then ?? 'xcsp.solve') : command;
  }

  private async offer(message: string, button: string, command: string, ...argument: Argument[]): Promise<void> {
    if (await vscode.window.showErrorMessage(message, button)) {
      await vscode.commands.executeCommand(command, ...argument);
    }
  }
}
