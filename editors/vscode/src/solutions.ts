// Solutions as files: the server reads and writes their text, and the editor chooses the file.
import * as vscode from 'vscode';

import type { Argument, Shown } from '../../types';
import type { Server } from './server';

/** In bytes. The server reads no larger JSON or CSV. */
const LARGEST_FILE = 64 << 20;

function folderOf({ uri }: Argument): vscode.Uri | undefined {
  const document = vscode.Uri.parse(uri ?? '');
  return document.scheme === 'untitled' ? undefined : vscode.Uri.joinPath(document, '..');
}

/** A spreadsheet may write UTF-16. */
function decoded(bytes: Uint8Array): string {
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}

export async function askForSolution(argument: Argument): Promise<Argument | undefined> {
  if (argument.text) {
    return argument;
  }
  const [file] = (await vscode.window.showOpenDialog({ title: 'A solution: CSV, JSON, XML or the output of a solver', defaultUri: folderOf(argument) })) ?? [];
  return file && { ...argument, text: await textOf(file) };
}

async function textOf(file: vscode.Uri): Promise<string> {
  const edited = vscode.workspace.textDocuments.find((document) => document.isDirty && document.uri.toString() === file.toString());
  if (!edited && (await vscode.workspace.fs.stat(file)).size > LARGEST_FILE) {
    throw new Error('A solution may have 64 MiB at most.');
  }
  return edited?.getText() ?? decoded(await vscode.workspace.fs.readFile(file));
}

/** On a solution's own file: it is the example, and the model is one that is open. */
export async function exampleFrom(file: vscode.Uri, server: Server): Promise<Argument | undefined> {
  const models = vscode.workspace.textDocuments.filter((document) => server.isInstance(document.uri.toString()));
  const items = models.map(({ uri }) => ({ label: vscode.workspace.asRelativePath(uri), uri }));
  const chosen = items.length > 1 ? await vscode.window.showQuickPick(items, { title: 'Which model should accept it?' }) : items[0];
  const dialog = { title: 'The model that should accept it', defaultUri: vscode.Uri.joinPath(file, '..') };
  const model = items.length > 0 ? chosen?.uri : (await vscode.window.showOpenDialog(dialog))?.[0];
  if (!model) {
    return undefined;
  }
  const text = await textOf(file);
  await vscode.window.showTextDocument(model);
  return { uri: model.toString(), text };
}

export async function askForReference(argument: Argument): Promise<Argument | undefined> {
  const [last, file] = ['The last solution of this file', 'A solution from a file…'];
  const chosen = argument.text ? file : await vscode.window.showQuickPick([last, file], { title: 'Change as little as possible of' });
  return chosen === last ? argument : chosen === file ? askForSolution(argument) : undefined;
}

export async function askForWish(argument: Argument): Promise<Argument | undefined> {
  const line = (vscode.window.activeTextEditor?.selection.active.line ?? 0) + 1;
  const prompt = 'A line, a class or a tag, and perhaps what breaking each of its constraints costs: requests=5';
  const what = argument.what ?? (await vscode.window.showInputBox({ prompt, value: String(line) }));
  return what === undefined ? undefined : { ...argument, what };
}

export async function exportSolution(argument: Argument, server: Server): Promise<void> {
  // Without a solution this fails, before the user has chosen a file.
  await server.execute<Shown>('xcsp.exportSolution', argument);
  const [folder, stem] = [folderOf(argument), vscode.Uri.parse(argument.uri ?? '').path.split('/').pop()?.split('.')[0]];
  const defaultUri = folder && vscode.Uri.joinPath(folder, `${stem}.solution.csv`);
  const file = await vscode.window.showSaveDialog({ title: 'Export the solution as .csv, .json or .xml', defaultUri });
  if (file?.toString() === argument.uri) {
    throw new Error('That is the model itself: choose another name.');
  }
  if (file) {
    const { text } = await server.execute<Shown>('xcsp.exportSolution', { ...argument, name: file.path });
    await vscode.workspace.fs.writeFile(file, new TextEncoder().encode(text ?? ''));
  }
}
