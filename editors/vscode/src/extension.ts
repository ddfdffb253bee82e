import * as vscode from 'vscode';

import { registerCommands } from './commands';
import { registerCompressedFiles } from './compressed';
import { Reports } from './reports';
import { Server } from './server';
import { StatusBar } from './status';
import { StructureView } from './view';

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  server = new Server(context);
  const view = new StructureView(server);
  context.subscriptions.push(view, new StatusBar(server), new Reports(server), ...registerCompressedFiles(server));
  context.subscriptions.push(...registerCommands(context, server, view));
  server.startOnFirstInstance();
}

export function deactivate(): Promise<void> | undefined {
  return server?.stop();
}
