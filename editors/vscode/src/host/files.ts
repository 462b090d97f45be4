import * as path from 'node:path';
import * as vscode from 'vscode';

/** Opens a new, unsaved model. */
export async function openModel(content: string, viewColumn?: vscode.ViewColumn): Promise<void> {
  const document = await vscode.workspace.openTextDocument({ language: 'pipta', content });
  await vscode.window.showTextDocument(document, { viewColumn, preview: false });
}

/** Asks where to save `content`, offering the model's own name with another ending. */
export async function saveBeside(model: vscode.Uri, ending: string, content: string): Promise<void> {
  const name = path.posix.parse(model.path).name + ending;
  const folder =
    model.scheme === 'untitled' ? vscode.workspace.workspaceFolders?.[0]?.uri : vscode.Uri.joinPath(model, '..');
  const target = await vscode.window.showSaveDialog({ defaultUri: folder && vscode.Uri.joinPath(folder, name) });
  if (!target) return;
  await vscode.workspace.fs.writeFile(target, Buffer.from(content));
  vscode.window.setStatusBarMessage(`Saved ${path.posix.basename(target.path)}`, 5000);
}
