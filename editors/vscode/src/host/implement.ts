import * as vscode from 'vscode';
import type { Params } from '../requests';
import { openModel } from './files';
import { plain, type Server } from './server';

/** Opens an implementation of the model, at the given valuation or else at a witness. */
export async function implement(
  server: Server,
  model: vscode.Uri,
  params: Params<'pipta/implement'>,
  viewColumn?: vscode.ViewColumn,
): Promise<void> {
  const reply = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: 'Generating an implementation', cancellable: true },
    async (_, token) => {
      const answer = await server.ask('pipta/implement', model, params, token);
      return token.isCancellationRequested ? undefined : answer;
    },
  );
  if (reply?.value) await openModel(reply.value.text, viewColumn);
  else if (reply?.problem) void vscode.window.showWarningMessage(plain(reply.problem));
}
