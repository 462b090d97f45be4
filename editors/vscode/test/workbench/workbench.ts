// Real VS Code in a clean profile outside the checkout, with the packed extension installed, driven on loopback.

import assert from 'node:assert/strict';
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import * as fs from 'node:fs';
import * as os from 'node:os';
import * as path from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { chromium, type Browser, type FrameLocator, type Locator, type Page } from 'playwright-core';

/** Only a failing test waits this long. */
const PATIENCE_MS = Number(process.env.PIPTA_PATIENCE_MS ?? 120_000);
const EXTENSION = path.resolve(__dirname, '../..');

const SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'workbench.enableExperiments': false,
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'workbench.editor.enablePreview': false,
  'chat.disableAIFeatures': true,
  'git.enabled': false,
  'remote.autoForwardPorts': false,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'security.workspace.trust.startupPrompt': 'never',
  'security.workspace.trust.banner': 'never',
  'files.autoSave': 'off',
  'files.hotExit': 'off',
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'editor.quickSuggestions': { other: 'off' },
  'editor.suggestOnTriggerCharacters': false,
  // A loaded machine must not turn an answer into "unknown".
  'pipta.analysis.timeout': 0,
};

export function example(name: string): string {
  return fs.readFileSync(path.join(EXTENSION, '../../examples', `${name}.pipta`), 'utf8');
}

/** Tries until `attempt` no longer throws. */
export async function eventually<T>(attempt: () => Promise<T> | T): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(100);
    }
  }
}

function listening(server: ChildProcess): Promise<string> {
  let log = '';
  return new Promise((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream?.on('data', (chunk: Buffer) => {
        const origin = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec((log += chunk.toString()))?.[1];
        if (origin) resolve(origin);
      });
    }
    server.on('exit', () => reject(new Error(`VS Code ended:\n${log}`)));
    setTimeout(() => reject(new Error(`VS Code did not start:\n${log}`)), PATIENCE_MS).unref();
  });
}

export class Workbench {
  /** What the panel's page complained of, or tried to fetch from elsewhere. */
  readonly complaints: string[] = [];
  readonly panel: FrameLocator;
  readonly status: Locator;
  /** The text editor of the first group; the panel opens in the second. */
  readonly editor: Locator;

  private constructor(
    readonly page: Page,
    private readonly home: string,
    private readonly browser: Browser,
    private readonly end: () => void,
  ) {
    this.panel = page.frameLocator('iframe.webview').frameLocator('#active-frame');
    this.status = page.locator('[id="pipta.pipta.pipta.status"]');
    this.editor = page.locator('.editor-group-container .editor-instance > .monaco-editor').first();
  }

  /** Opens a folder with these files. It is not trusted. */
  static async start(
    files: Record<string, string>,
    viewport = { width: 1500, height: 900 },
    settings = {},
  ): Promise<Workbench> {
    const cache = process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache');
    const code = path.join(cache, 'pipta/vscode/bin/code-server');
    const home = fs.mkdtempSync(path.join(os.tmpdir(), 'pipta-vscode-'));
    const write = (name: string, text: string) => {
      fs.mkdirSync(path.dirname(path.join(home, name)), { recursive: true });
      fs.writeFileSync(path.join(home, name), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    };
    for (const [name, text] of Object.entries(files)) write(`my modèls/${name}`, text);
    write('data/User/settings.json', JSON.stringify({ ...SETTINGS, ...settings }));
    const profile = ['--user-data-dir', path.join(home, 'data'), '--extensions-dir', path.join(home, 'extensions')];
    execFileSync(code, [...profile, '--install-extension', path.join(EXTENSION, 'pipta.vsix')], { stdio: 'pipe' });

    // Its own process group, so that the extension host and the language server end with it.
    const options = ['--bind-addr', '127.0.0.1:0', '--auth', 'none', '--disable-getting-started-override'];
    const server = spawn(code, [...profile, ...options], {
      cwd: home,
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const end = () => {
      process.off('exit', end);
      if (server.pid && server.exitCode === null && server.signalCode === null) process.kill(-server.pid, 'SIGKILL');
      fs.rmSync(home, { recursive: true, force: true, maxRetries: 10 });
    };
    process.on('exit', end);
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

    try {
      const origin = await listening(server);
      const browser = await chromium.launch({
        executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
        args: [
          ...['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking', '--disable-sync'],
          ...['--disable-component-update', '--no-proxy-server', '--disable-lcd-text'],
          '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
        ],
      });
      const page = await browser.newPage({ viewport });
      page.setDefaultTimeout(PATIENCE_MS);
      const workbench = new Workbench(page, home, browser, end);
      page.on('console', (message) => {
        if (message.type() === 'error' && message.location().url.includes('/dist/panel.'))
          workbench.complaints.push(message.text());
      });
      page.on('pageerror', ({ stack }) => {
        if (stack?.includes('/dist/panel.')) workbench.complaints.push(stack);
      });
      await page.goto(`${origin}/?folder=${encodeURIComponent(workbench.file('.'))}`);
      await page.getByRole('treeitem').first().waitFor();
      await page.keyboard.press('Control+b');
      return workbench;
    } catch (error) {
      end();
      throw error;
    }
  }

  async stop(): Promise<void> {
    await this.browser.close();
    this.end();
  }

  file(name: string): string {
    return path.join(this.home, 'my modèls', name);
  }

  async theme(name: string): Promise<void> {
    await this.command('Preferences: Color Theme');
    await this.page.getByPlaceholder('Select Color Theme').fill(name);
    await this.pick(name);
  }

  async screenshot(name: string): Promise<void> {
    const file = path.join(EXTENSION, 'screenshots', `${name.replace(/\W+/g, '-')}.png`);
    await this.page.screenshot({ path: file, animations: 'disabled' });
  }

  /** Clicks the row of the open quick pick that has this text. */
  async pick(text: string): Promise<void> {
    await this.page.locator('.quick-input-list .monaco-list-row', { hasText: text }).first().click();
  }

  /** Types into Quick Open and picks a row. A command is listed only once its extension and context are there. */
  private async quickOpen(query: string, row: string): Promise<void> {
    await eventually(async () => {
      await this.page.keyboard.press('F1');
      await this.page.locator('.quick-input-box input').fill(query, { timeout: 5000 });
      const rows = this.page.locator('.quick-input-list .monaco-list-row', { hasText: row });
      await rows.first().click({ timeout: 5000 });
    });
  }

  command(title: string): Promise<void> {
    return this.quickOpen(`>${title}`, title);
  }

  /** Answers a dialog for opening or saving with a file of the folder. */
  async choose(name: string): Promise<void> {
    const dialog = this.page.locator('.quick-input-widget', { has: this.page.getByRole('button', { name: 'OK' }) });
    const input = dialog.locator('.quick-input-box input');
    await eventually(async () => assert.match(await input.inputValue(), /my modèls/));
    await dialog.locator('.monaco-list-row').first().waitFor();
    // The dialog ignores Enter while it is listing a folder.
    await eventually(async () => {
      if (!(await dialog.isVisible())) return;
      await input.fill(this.file(name), { timeout: 5000 });
      await input.press('Enter', { timeout: 5000 });
      await dialog.waitFor({ state: 'hidden', timeout: 5000 });
    });
  }

  /** Opens a file of the folder in the first group. */
  async open(name: string): Promise<void> {
    await this.command('View: Focus First Editor Group');
    await this.quickOpen(name, name);
    await this.page.locator('.tab.active', { hasText: name }).first().waitFor();
    await this.editor.and(this.page.locator('.focused')).waitFor();
  }

  /** Lines and columns count from 1. */
  async goTo(line: number, column: number): Promise<void> {
    await this.command('View: Focus First Editor Group');
    await this.quickOpen(`:${line}:${column}`, `line ${line}`);
    await this.cursorAt(line, column);
    await this.editor.and(this.page.locator('.focused')).waitFor();
  }

  async cursorAt(line: number, column?: number): Promise<void> {
    await this.page
      .locator('[id="status.editor.selection"]', { hasText: new RegExp(`Ln ${line}, Col ${column ?? '\\d+'}\\b`) })
      .waitFor();
  }

  /** The visible text of the editor. */
  async text(): Promise<string> {
    return (await this.editor.locator('.view-lines').first().innerText()).replaceAll('\u00a0', ' ');
  }

  /** Shows the hover at the cursor until it has this text. */
  async hover(text: string | RegExp): Promise<Locator> {
    const hover = this.page.locator('.monaco-hover:visible', { hasText: text });
    await eventually(async () => {
      await this.page.keyboard.press('Escape');
      await this.page.keyboard.press('Control+k');
      await this.page.keyboard.press('Control+i');
      await hover.waitFor({ timeout: 10_000 });
    });
    return hover;
  }

  async says(text: string | RegExp): Promise<void> {
    await this.status.filter({ hasText: text }).waitFor();
  }

  /** Shows one of the panel's views. */
  async view(title: 'Automata' | 'Zones' | 'Parameters'): Promise<Locator> {
    await this.panel.getByRole('tab', { name: title }).click();
    return this.panel.getByRole('tabpanel', { name: title });
  }
}

/** The line and column, from 1, where a piece of a model's text starts outside the comments. */
export function placeOf(text: string, piece: string): [number, number] {
  const lines = text.split('\n').map((line) => line.replace(/\/\/.*/, ''));
  const line = lines.findIndex((candidate) => candidate.includes(piece));
  assert.notEqual(line, -1, `the model has no "${piece}"`);
  return [line + 1, (lines[line]?.indexOf(piece) ?? 0) + 1];
}

/** The pairs of a diagram's labels, locations and lines that collide. */
export function collisions(view: Locator): Promise<string[]> {
  return view.locator('.diagram').evaluate((diagram) => {
    const texts = [...diagram.querySelectorAll('.arc .label text, .shape, .badge rect')];
    const found: string[] = [];
    for (const [index, text] of texts.entries()) {
      const box = text.getBoundingClientRect();
      const owner = text.closest('[data-id]');
      for (const other of texts.slice(0, index)) {
        const { left, right, top, bottom } = other.getBoundingClientRect();
        const overlap = Math.min(right - box.left, box.right - left, bottom - box.top, box.bottom - top);
        if (overlap > 1 && other.parentNode !== text.parentNode)
          found.push(`${text.parentNode?.textContent ?? ''} / ${other.parentNode?.textContent ?? ''}`);
      }
      for (const line of text.localName === 'text' ? diagram.querySelectorAll<SVGPathElement>('.line') : []) {
        for (let length = 0; length < line.getTotalLength(); length += 3) {
          const { x, y } = line.getPointAtLength(length).matrixTransform(line.getScreenCTM() ?? undefined);
          if (x < box.left + 1 || x > box.right - 1 || y < box.top + 1 || y > box.bottom - 1) continue;
          found.push(`${owner?.textContent ?? ''} / the line of ${line.parentNode?.textContent ?? ''}`);
          break;
        }
      }
    }
    return found;
  });
}
