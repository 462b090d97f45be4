import * as vscode from 'vscode';
import type { View } from '../messages';
import { exportModel, importModel } from './convert';
import { newFromExample } from './examples';
import { implement } from './implement';
import { Panel } from './panel';
import { isModel, messageOf, plain, Server } from './server';
import { showStatus } from './status';

let running: Server | undefined;

/** The model that a command is meant for: the one it names, the one being edited, or the one in the panel. */
async function modelFor(argument: unknown): Promise<vscode.TextDocument> {
  if (typeof argument === 'string') return vscode.workspace.openTextDocument(vscode.Uri.parse(argument));
  if (argument instanceof vscode.Uri && argument.scheme !== 'webview-panel') {
    return vscode.workspace.openTextDocument(argument);
  }
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  const candidates = [
    activeTextEditor?.document,
    Panel.current?.document,
    ...visibleTextEditors.map((e) => e.document),
  ];
  const model = candidates.find((document) => document && isModel(document) && !document.isClosed);
  if (!model) throw new Error('Open a .pipta model first, or run "Pipta: New Model from an Example".');
  return model;
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = (running = new Server(context));
  const show = (view?: View) => async (argument: unknown) => {
    Panel.show(context, server, await modelFor(argument), view);
  };
  const commands: Record<string, (argument: unknown) => Promise<void>> = {
    showPanel: show(),
    showZones: show('zones'),
    showParameters: show('parameters'),
    analyse: async (argument) => server.analyse((await modelFor(argument)).uri, false),
    analyseLonger: async (argument) => server.analyse((await modelFor(argument)).uri, true),
    stop: async (argument) => server.stopAnalysis((await modelFor(argument)).uri),
    implement: async (argument) => implement(server, (await modelFor(argument)).uri, {}),
    restartServer: () => server.restart(),
    newFromExample: () => newFromExample(context),
    import: (argument) => importModel(server, argument instanceof vscode.Uri ? argument : undefined),
    export: async (argument) => exportModel(server, await modelFor(argument)),
  };
  for (const [name, command] of Object.entries(commands)) {
    const reported = (argument: unknown) =>
      command(argument).catch((error: unknown) => void vscode.window.showErrorMessage(plain(messageOf(error))));
    context.subscriptions.push(vscode.commands.registerCommand(`pipta.${name}`, reported));
  }
  context.subscriptions.push(
    showStatus(server),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration('pipta.server')) await server.restart();
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
