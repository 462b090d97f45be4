import { execFile } from 'node:child_process';
import * as os from 'node:os';
import * as path from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import * as vscode from 'vscode';
import { LanguageClient, RevealOutputChannelOn, State } from 'vscode-languageclient/node';
import type { Status } from '../protocol';
import type { Method, Params, Reply, Value } from '../requests';

const VERSION_TIMEOUT_MS = 30_000;

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Notifications turn `[text](command:…)` into a link, and a message may quote a file. */
export function plain(message: string): string {
  return message.replaceAll('](', '] (');
}

/** The models that a user edits. Other schemes, such as `git:` for the old side of a diff, hold copies of those. */
export function modelSelector(): { language: string; scheme: string }[] {
  const folders = vscode.workspace.workspaceFolders?.map(({ uri }) => uri.scheme) ?? [];
  const schemes = new Set(['file', 'untitled', 'vscode-vfs', 'vscode-remote', 'vscode-local', ...folders]);
  return [...schemes].map((scheme) => ({ language: 'pipta', scheme }));
}

export function isModel(document: vscode.TextDocument): boolean {
  return vscode.languages.match(modelSelector(), document) > 0;
}

/** The client would mark each line of the server's log as an error. */
function copyLines(input: Readable, output: vscode.LogOutputChannel): void {
  createInterface({ input }).on('line', (line) => output.info(line));
}

/** The `pipta` binary: as a language server, and for one-off commands. */
export class Server {
  private client: LanguageClient | undefined;
  /** Starts and stops, one after the other. */
  private queue = Promise.resolve();
  private readonly output = vscode.window.createOutputChannel('Pipta', { log: true });
  private readonly statuses = new vscode.EventEmitter<Status>();
  private readonly running = new vscode.EventEmitter<boolean>();
  readonly onStatus = this.statuses.event;
  readonly onRunning = this.running.event;

  constructor(private readonly context: vscode.ExtensionContext) {}

  /** The manifest lists `server.path` as restricted, so VS Code hides an untrusted workspace's value. */
  private binary(): string {
    const chosen = vscode.workspace.getConfiguration('pipta').get<string | null>('server.path')?.trim();
    if (!chosen) return this.context.asAbsolutePath(process.platform === 'win32' ? 'bin/pipta.exe' : 'bin/pipta');
    const expanded = chosen.replace(/^~(?=[\\/])/, () => os.homedir());
    const folder = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined;
    return /[\\/]/.test(expanded) ? path.resolve(folder ?? os.homedir(), expanded) : expanded;
  }

  /** Runs the binary without a shell. Rejects with what it wrote to standard error. */
  run(args: string[], options: { input?: string; timeout?: number } = {}): Promise<{ output: string; notes: string }> {
    return new Promise((resolve, reject) => {
      const settings = {
        // Windows looks for a bare name in the working directory, which must not be the workspace's.
        cwd: this.context.extensionPath,
        env: { ...process.env, NO_COLOR: '1' },
        maxBuffer: 256 << 20,
        timeout: options.timeout,
      };
      const child = execFile(this.binary(), args, settings, (error, output, notes) => {
        if (error) reject(new Error(notes.trim() || (error.code === 'ENOENT' ? 'no such file' : error.message)));
        else resolve({ output, notes: notes.trim() });
      });
      // A process that fails early closes its input; its exit status tells why.
      child.stdin?.on('error', () => undefined).end(options.input);
    });
  }

  restart(): Promise<void> {
    return (this.queue = this.queue.then(() => this.halt()).then(() => this.start()));
  }

  stop(): Promise<void> {
    return (this.queue = this.queue.then(() => this.halt()));
  }

  private async halt(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error: unknown) => {
      this.output.warn(`The server did not stop in good order: ${messageOf(error)}`);
    });
  }

  private async start(): Promise<void> {
    const command = this.binary();
    try {
      // The client's own report of a failed start names neither the file nor the cure.
      const { output } = await this.run(['--version'], { timeout: VERSION_TIMEOUT_MS });
      if (!output.startsWith('pipta ')) throw new Error('this program is not pipta');
      const log = vscode.workspace.getConfiguration('pipta').get<string | null>('server.log');
      const env = log ? { ...process.env, PIPTA_LOG: log } : process.env;
      const client = new LanguageClient(
        'pipta',
        'Pipta',
        { command, args: ['lsp'], options: { cwd: this.context.extensionPath, env } },
        {
          documentSelector: modelSelector(),
          initializationOptions: () =>
            JSON.parse(JSON.stringify(vscode.workspace.getConfiguration('pipta'))) as unknown,
          outputChannel: this.output,
          stdioOptions: { stdout: copyLines, stderr: copyLines },
          revealOutputChannelOn: RevealOutputChannelOn.Never,
        },
      );
      client.onNotification('pipta/status', (status: Status) => {
        this.statuses.fire(status);
      });
      client.onDidChangeState(({ newState }) => {
        if (newState !== State.Starting) this.running.fire(newState === State.Running);
      });
      this.client = client;
      await client.start();
    } catch (error) {
      this.running.fire(false);
      void this.explainFailure(command, messageOf(error));
    }
  }

  private async explainFailure(command: string, reason: string): Promise<void> {
    const message = `The pipta server could not start (${command}: ${reason}). Set pipta.server.path to a pipta binary, or clear it to use the one in the extension.`;
    this.output.error(message);
    const answer = await vscode.window.showErrorMessage(plain(message), 'Open Settings', 'Try Again');
    if (answer === 'Try Again') await this.restart();
    else if (answer) await vscode.commands.executeCommand('workbench.action.openSettings', 'pipta.server.path');
  }

  /** Writes to the output channel, and shows it. */
  report(text: string): void {
    this.output.appendLine(text);
    this.output.show(true);
  }

  private async send<T>(method: string, uri: vscode.Uri, params: object, token?: vscode.CancellationToken): Promise<T> {
    await this.queue;
    if (!this.client?.isRunning()) throw new Error('The pipta server is not running.');
    const all = { ...params, textDocument: { uri: uri.toString() } };
    // An undefined token would be sent as one more parameter.
    return token ? this.client.sendRequest<T>(method, all, token) : this.client.sendRequest<T>(method, all);
  }

  /** Never rejects: a failure is one more reason to have no value. */
  ask<M extends Method>(
    method: M,
    uri: vscode.Uri,
    params: Params<M>,
    token: vscode.CancellationToken,
  ): Promise<Reply<Value<M>>> {
    return this.send<Reply<Value<M>>>(method, uri, params, token).catch((error: unknown) => ({
      problem: messageOf(error),
    }));
  }

  analyse(uri: vscode.Uri, longer: boolean): Promise<void> {
    return this.send('pipta/analyse', uri, { longer });
  }

  stopAnalysis(uri: vscode.Uri): Promise<void> {
    return this.send('pipta/stop', uri, {});
  }
}
