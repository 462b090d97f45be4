import * as vscode from 'vscode';
import type { Status } from '../protocol';
import { isModel, type Server } from './server';

const LONGEST_TEXT = 60;

interface Look {
  icon: string;
  text: string;
  progress?: string;
  /** The command that a click runs, and what to call it. */
  action: [string, string];
}

function lookOf({ state, class: kind, verdict, text, states }: Status): Look {
  const known = [kind, text].filter(Boolean).join(' · ');
  const progress = states > 0 ? ` · ${states.toLocaleString('en')} states` : '';
  switch (state) {
    case 'waiting':
    case 'analysing':
      return { icon: 'sync~spin', text: known, progress, action: ['pipta.stop', 'stop the analysis'] };
    case 'stopped':
      return { icon: 'question', text: known, progress, action: ['pipta.analyseLonger', 'analyse longer'] };
    case 'idle':
      return { icon: 'play', text, action: ['pipta.analyse', 'analyse'] };
    case 'broken':
      return { icon: 'circle-slash', text, action: ['workbench.actions.view.problems', 'show the problems'] };
    case 'done': {
      const icon = { always: 'pass', never: 'error', sometimes: 'warning', unknown: 'question' }[verdict ?? 'unknown'];
      return { icon, text: known, action: ['pipta.showPanel', 'show the panel'] };
    }
  }
}

/** The status item: the class, verdict and progress of the model in sight. */
export function showStatus(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('pipta.status', vscode.StatusBarAlignment.Left);
  item.name = 'Pipta Verdict';
  const statuses = new Map<string, Status>();
  let running = true;

  const look = (document: vscode.TextDocument): Look => {
    if (!running) return { icon: 'error', text: 'pipta is not running', action: ['pipta.restartServer', 'start it'] };
    const status = statuses.get(document.uri.toString());
    // A verdict belongs to one version of the text.
    if (status?.version === document.version) return lookOf(status);
    return { icon: 'sync~spin', text: 'checking', action: ['pipta.showPanel', 'show the panel'] };
  };
  const update = () => {
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    const editors = activeTextEditor ? [activeTextEditor] : visibleTextEditors;
    const document = editors.find((editor) => isModel(editor.document))?.document;
    if (!document) {
      item.hide();
      return;
    }
    const { icon, text, progress = '', action } = look(document);
    item.text = `$(${icon}) ${text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text}${progress}`;
    item.tooltip = `Pipta: ${text}${progress}. Click to ${action[1]}.`;
    item.command = action[0];
    item.accessibilityInformation = { label: item.tooltip, role: 'button' };
    item.show();
  };
  update();

  return vscode.Disposable.from(
    item,
    server.onStatus((status) => {
      statuses.set(status.uri, status);
      update();
    }),
    server.onRunning((now) => {
      running = now;
      statuses.clear();
      update();
    }),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.window.onDidChangeVisibleTextEditors(update),
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document.languageId === 'pipta') update();
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => statuses.delete(uri.toString())),
  );
}
