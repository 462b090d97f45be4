import * as path from 'node:path';
import * as vscode from 'vscode';
import { openModel, saveBeside } from './files';
import { messageOf, plain, type Server } from './server';

const TARGETS = [
  { label: 'PRISM', to: 'prism', ending: '.prism', detail: 'Keeps the probabilities, for model checking them' },
  { label: 'IMITATOR', to: 'imitator', ending: '.imi', detail: 'Keeps the parameters; branches become nondeterminism' },
];

/** Runs `pipta import` or `pipta export`, and tells what it left out or why it refused. */
async function convert(server: Server, title: string, args: string[], input?: string): Promise<string | undefined> {
  try {
    const { output, notes } = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title },
      () => server.run(args, { input }),
    );
    if (notes) server.report(notes);
    return output;
  } catch (error) {
    // The command calls its standard input `-`.
    const report = messageOf(error).replace(/^error: (?:-:(\d+):\d+)?/, (_, line?: string) =>
      line ? `Line ${line}` : '',
    );
    server.report(report);
    void vscode.window.showErrorMessage(plain(`${title} failed. ${report.split('\n', 1).join('')}`));
    return undefined;
  }
}

/** The arguments for one of the property files beside an IMITATOR model. `undefined` if the user backs out. */
async function propertyArguments(model: vscode.Uri): Promise<string[] | undefined> {
  if (path.extname(model.fsPath).toLowerCase() !== '.imi') return [];
  const folder = vscode.Uri.joinPath(model, '..');
  const stem = path.parse(model.fsPath).name;
  const files = (await vscode.workspace.fs.readDirectory(folder))
    .map(([name]) => name)
    .filter((name) => name.endsWith('.imiprop'))
    .sort((a, b) => Number(b.startsWith(stem)) - Number(a.startsWith(stem)));
  if (files.length === 0) return [];
  const items = files.map((label) => ({ label, args: ['--property', vscode.Uri.joinPath(folder, label).fsPath] }));
  const title = 'Property to import as a goal';
  return (await vscode.window.showQuickPick([...items, { label: 'No property', args: [] }], { title }))?.args;
}

export async function importModel(server: Server, given: vscode.Uri | undefined): Promise<void> {
  const filters = { 'IMITATOR, PRISM and TChecker': ['imi', 'prism', 'nm', 'pm', 'tck'] };
  const model = given ?? (await vscode.window.showOpenDialog({ title: 'Import a model', filters }))?.[0];
  const property = model && (await propertyArguments(model));
  if (!model || !property) return;
  const text = await convert(server, 'Import', ['import', ...property, '--', model.fsPath]);
  if (text !== undefined) await openModel(text);
}

export async function exportModel(server: Server, document: vscode.TextDocument): Promise<void> {
  const target = await vscode.window.showQuickPick(TARGETS, { title: 'Export to' });
  if (!target) return;
  const text = await convert(server, 'Export', ['export', '--to', target.to, '-'], document.getText());
  if (text !== undefined) await saveBeside(document.uri, target.ending, text);
}
