// Quick fixes in a model's data and modules, which the server marks and does not otherwise serve.
import * as vscode from 'vscode';

import type { Argument, InputFix } from '../../types';

function fixOf(diagnostic: vscode.Diagnostic): vscode.CodeAction[] {
  const fix = (diagnostic as { data?: InputFix }).data;
  if (diagnostic.source !== 'xcsp' || fix?.edit === undefined) {
    return [];
  }
  const command = { title: fix.title, command: 'xcsp.fix', arguments: [{ uri: fix.uri, edit: fix.edit }] };
  return [Object.assign(new vscode.CodeAction(fix.title, vscode.CodeActionKind.QuickFix), { command, diagnostics: [diagnostic] })];
}

export function registerInputFixes(): vscode.Disposable {
  const provider: vscode.CodeActionProvider = { provideCodeActions: (_document, _range, { diagnostics }) => diagnostics.flatMap(fixOf) };
  return vscode.languages.registerCodeActionsProvider({ scheme: 'file' }, provider, { providedCodeActionKinds: [vscode.CodeActionKind.QuickFix] });
}

/** The server knows such a file only as it is on the disk. */
export async function withUnsavedFiles(argument: Argument): Promise<Argument> {
  return { ...argument, unsaved: vscode.workspace.textDocuments.filter((document) => document.isDirty).map((document) => document.uri.fsPath) };
}
