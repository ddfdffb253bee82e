// The server's commands, for the palette, the lenses and the code actions alike.
import * as vscode from 'vscode';

import type { Argument, Solvers } from '../../types';
import { GeneratedInstances } from './generated';
import { registerInputFixes, withUnsavedFiles } from './inputs';
import { Models } from './models';
import { Page } from './page';
import type { Server } from './server';
import { askForReference, askForSolution, askForWish, exampleFrom, exportSolution } from './solutions';
import { withoutLinks } from './trust';

/** Asks the user for what the argument lacks. `undefined` if they think better of it. */
type Prompt = (argument: Argument, server: Server) => Promise<Argument | undefined>;

const REQUEST_CANCELLED = -32800;

const pickSolver: Prompt = async (argument, server) => {
  const { solvers } = await server.execute<Solvers>('xcsp.listSolvers', {});
  const items = solvers.map(({ name, summary }) => ({ label: name, description: summary }));
  const solver = argument.solver ?? (await vscode.window.showQuickPick(items, { title: 'Solve with' }))?.label;
  return solver === undefined ? undefined : { ...argument, solver };
};

const askForValue: Prompt = async (argument) => {
  if (argument.variable && argument.value) {
    return argument;
  }
  const editor = vscode.window.activeTextEditor;
  const word = editor?.document.getWordRangeAtPosition(editor.selection.active, /[A-Za-z_]\w*(\[\d+\])*/);
  const variable = argument.variable ?? argument.among?.[0] ?? (word ? editor?.document.getText(word) : 'x');
  const value = `${variable} = ${argument.value ?? ''}`;
  const answer = await vscode.window.showInputBox({
    prompt: 'A variable and a value, such as x[2] = 3',
    value,
    valueSelection: argument.among ? [0, variable?.length ?? 0] : [value.length, value.length],
    validateInput: (text) => (/\S\s*=\s*\S/.test(text) ? undefined : 'Write it as NAME = VALUE'),
  });
  const [name, chosen] = answer?.split('=').map((part) => part.trim()) ?? [];
  return answer === undefined ? undefined : { ...argument, variable: name, value: chosen };
};

const takeClipboard: Prompt = async (argument) => ({ text: argument.text ?? (await vscode.env.clipboard.readText()), ...argument });

const PROMPTS: Record<string, Prompt> = {
  'xcsp.solveWith': pickSolver,
  'xcsp.why': askForValue,
  'xcsp.pin': askForValue,
  'xcsp.verify': takeClipboard,
  'xcsp.startFrom': askForSolution,
  'xcsp.solveNear': askForReference,
  'xcsp.example': askForSolution,
  'xcsp.wish': askForWish,
  'xcsp.fix': withUnsavedFiles,
};

export function registerCommands(context: vscode.ExtensionContext, server: Server, view: Page): vscode.Disposable[] {
  const openExample = async (): Promise<void> => {
    const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(context.extensionUri, 'walkthrough/example.xml'));
    await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: 'xcsp', content: bytes.toString() }));
  };
  const own: Record<string, () => Promise<void>> = { 'xcsp.restartServer': () => server.restart(), 'xcsp.openExample': openExample };
  const [models, generated] = [new Models(server, context.workspaceState), new GeneratedInstances(server)];
  context.subscriptions.push(generated, registerInputFixes());
  const forward = async (asked: string, given?: Argument | vscode.Uri): Promise<unknown> => {
    const argument = given instanceof vscode.Uri ? { uri: given.toString() } : { ...given };
    argument.uri ??= Page.currentUri();
    try {
      const file = argument.uri === undefined ? vscode.window.activeTextEditor?.document.uri : vscode.Uri.parse(argument.uri);
      if (asked === 'xcsp.example' && file && !argument.text && !server.isInstance(argument.uri)) {
        const onModel = await exampleFrom(file, server);
        return onModel && (await forward(asked, onModel));
      }
      if (argument.uri === undefined) {
        throw new Error('Open an XCSP instance first.');
      }
      const command = await models.prepare(asked, argument);
      if (command === undefined || command === 'xcsp.showGenerated') {
        return command && (await generated.show(argument.uri, argument.line ?? undefined));
      }
      if (command === 'xcsp.exportSolution') {
        return await exportSolution(argument, server);
      }
      const completed = await (PROMPTS[command]?.(argument, server) ?? argument);
      return completed && (await (command === 'xcsp.showStructure' ? view.show(argument.uri) : server.execute(command, completed)));
    } catch (error) {
      if ((error as { code?: number }).code !== REQUEST_CANCELLED) {
        void vscode.window.showErrorMessage(withoutLinks(error));
      }
      return undefined;
    }
  };
  const declared = context.extension.packageJSON.contributes.commands as { command: string }[];
  return declared.map(({ command }) => vscode.commands.registerCommand(command, own[command] ?? ((given) => forward(command, given))));
}
