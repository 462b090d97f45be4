import * as vscode from 'vscode';
import { openModel } from './files';

const FIRST = 'running-example';

/** The comment that opens a model, on one line. */
function description(text: string): string | undefined {
  return /^(?:\/\/.*\r?\n)+/
    .exec(text)?.[0]
    .replace(/\s*^\/\/+ */gm, ' ')
    .trim();
}

export async function newFromExample(context: vscode.ExtensionContext): Promise<void> {
  const folder = vscode.Uri.joinPath(context.extensionUri, 'dist/examples');
  const files = await vscode.workspace.fs.readDirectory(folder);
  const items = await Promise.all(
    files.map(async ([file]) => {
      const text = Buffer.from(await vscode.workspace.fs.readFile(vscode.Uri.joinPath(folder, file))).toString();
      return { label: file.replace(/\.pipta$/, ''), detail: description(text), text };
    }),
  );
  items.sort((a, b) => Number(b.label === FIRST) - Number(a.label === FIRST) || a.label.localeCompare(b.label));
  const chosen = await vscode.window.showQuickPick(items, { title: 'New model from an example', matchOnDetail: true });
  if (chosen) await openModel(chosen.text);
}
