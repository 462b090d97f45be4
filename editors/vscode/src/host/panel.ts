import { randomBytes } from 'node:crypto';
import * as path from 'node:path';
import * as vscode from 'vscode';
import type { FromPanel, ToPanel, View } from '../messages';
import type { Range } from '../protocol';
import { saveBeside } from './files';
import { implement } from './implement';
import { page } from './page';
import { isModel, messageOf, plain, type Server } from './server';

/** A burst of keystrokes or partial answers is drawn at most this often. */
const REFRESH_MS = 120;

/** The one panel. It follows the model last edited, and forwards between its page and the server. */
export class Panel {
  static current: Panel | undefined;

  private readonly panel: vscode.WebviewPanel;
  private readonly requests = new Map<number, vscode.CancellationTokenSource>();
  private readonly subscriptions: vscode.Disposable[];
  private timer: NodeJS.Timeout | undefined;
  private view: View | undefined;

  static show(context: vscode.ExtensionContext, server: Server, document: vscode.TextDocument, view?: View): void {
    const panel = (Panel.current ??= new Panel(context, server, document));
    panel.view = view;
    panel.follow(document);
    if (view) panel.post({ kind: 'view', view });
    panel.panel.reveal(undefined, true);
  }

  private constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
    public document: vscode.TextDocument,
  ) {
    const root = vscode.Uri.joinPath(context.extensionUri, 'dist');
    this.panel = vscode.window.createWebviewPanel(
      'pipta.panel',
      'Pipta',
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, localResourceRoots: [root], retainContextWhenHidden: true },
    );
    const { webview } = this.panel;
    const file = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(root, name)).toString();
    this.panel.iconPath = vscode.Uri.joinPath(context.extensionUri, 'images/icon.png');
    webview.html = page(file('panel.js'), file('panel.css'), randomBytes(16).toString('base64'));

    this.subscriptions = [
      webview.onDidReceiveMessage((message: FromPanel) => {
        this.receive(message).catch((error: unknown) => vscode.window.showErrorMessage(plain(messageOf(error))));
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (editor && isModel(editor.document)) this.follow(editor.document);
      }),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor.document === this.document) this.postCursor(textEditor);
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (document === this.document && contentChanges.length > 0) this.refresh();
      }),
      server.onStatus(({ uri }) => {
        if (uri === this.document.uri.toString()) this.refresh();
      }),
      server.onRunning(() => {
        this.refresh();
      }),
      this.panel.onDidChangeViewState(() => {
        this.refresh();
      }),
    ];
    this.panel.onDidDispose(() => {
      Panel.current = undefined;
      clearTimeout(this.timer);
      for (const request of this.requests.values()) request.cancel();
      for (const subscription of this.subscriptions) subscription.dispose();
    });
  }

  private follow(document: vscode.TextDocument): void {
    if (document === this.document) return;
    this.document = document;
    this.refresh();
  }

  private refresh(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      if (this.panel.visible) this.postDocument();
    }, REFRESH_MS);
  }

  private editor(): vscode.TextEditor | undefined {
    return vscode.window.visibleTextEditors.find((editor) => editor.document === this.document);
  }

  private post(message: ToPanel): void {
    if (Panel.current === this) void this.panel.webview.postMessage(message);
  }

  private postDocument(): void {
    const name = path.posix.basename(this.document.uri.path);
    this.panel.title = `Pipta: ${name}`;
    this.post({ kind: 'document', uri: this.document.uri.toString() });
    const editor = this.editor();
    if (editor) this.postCursor(editor);
  }

  private postCursor({ selection: { start } }: vscode.TextEditor): void {
    this.post({ kind: 'cursor', position: { line: start.line, character: start.character } });
  }

  private async receive(message: FromPanel): Promise<void> {
    const { uri } = this.document;
    switch (message.kind) {
      case 'ready':
        this.postDocument();
        if (this.view) this.post({ kind: 'view', view: this.view });
        return;
      case 'request': {
        const source = new vscode.CancellationTokenSource();
        this.requests.set(message.id, source);
        const reply = this.document.isClosed
          ? { problem: 'The model is closed.' }
          : await this.server.ask(message.method, uri, message.params, source.token);
        this.requests.delete(message.id);
        source.dispose();
        this.post({ kind: 'reply', id: message.id, reply });
        return;
      }
      case 'cancel':
        this.requests.get(message.id)?.cancel();
        return;
      case 'reveal':
        return this.reveal(message.range);
      case 'save':
        return saveBeside(uri, `-${message.name}.svg`, message.svg);
      case 'implement':
        return implement(this.server, uri, { valuation: message.valuation, goal: message.goal }, this.sourceColumn());
      case 'analyseLonger':
        return this.server.analyse(uri, true);
    }
  }

  /** Where text goes so that it does not cover the panel. */
  private sourceColumn(): vscode.ViewColumn {
    const other = this.panel.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
    return this.editor()?.viewColumn ?? other;
  }

  private async reveal({ start, end }: Range): Promise<void> {
    // An element of several lines would select a whole screen.
    const last = start.line === end.line ? end : start;
    const selection = new vscode.Range(start.line, start.character, last.line, last.character);
    await vscode.window.showTextDocument(this.document.uri, { viewColumn: this.sourceColumn(), selection });
  }
}
