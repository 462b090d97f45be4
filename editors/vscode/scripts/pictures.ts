// Retakes the pictures of the READMEs and the walkthrough in real VS Code, with the pipta.vsix last packed.

import { example, placeOf, Workbench } from '../test/workbench/workbench';

const RUNNING = example('running-example');

async function main(): Promise<void> {
  const files = {
    'running-example.pipta': RUNNING,
    'root-contention.pipta': example('root-contention'),
    'retransmission.pipta': example('retransmission'),
  };
  const code = await Workbench.start(
    files,
    { width: 1360, height: 820 },
    {
      'workbench.activityBar.location': 'hidden',
      'security.workspace.trust.enabled': false,
      'breadcrumbs.enabled': false,
      'window.commandCenter': false,
      'window.title': '${activeEditorShort}',
      'editor.fontSize': 13,
      'editor.wordWrap': 'on',
    },
  );
  const panel = async (name: string) => {
    await code.panel.locator('[aria-busy="true"]').waitFor({ state: 'detached' });
    await code.page.mouse.move(0, 0);
    await code.page.locator('iframe.webview').screenshot({ path: `images/${name}.png` });
  };
  try {
    await code.open('running-example.pipta');
    await code.command('Pipta: Show Panel');
    await code.goTo(...placeOf(RUNNING, 'on b'));
    const automata = await code.view('Automata');
    await automata.locator('.run').first().waitFor();
    await panel('automata');
    await code.goTo(...placeOf(RUNNING, '<= x <= gamma'));
    await code.page.mouse.move(0, 0);
    const hover = await code.hover('Can fire');
    await code.page.screenshot({ path: '../../docs/images/editor.png' });
    await code.page.keyboard.press('Escape');
    await hover.waitFor({ state: 'hidden' });

    await automata.getByRole('button', { name: 'Replay' }).click();
    await code.panel.getByRole('button', { name: 'End' }).click();
    await code.panel.locator('dl', { hasText: 'Example.l1' }).waitFor();
    await panel('zones');

    await code.page.setViewportSize({ width: 1400, height: 1020 });
    await code.open('root-contention.pipta');
    await code.status.locator('.codicon-warning').waitFor();
    await code.page.locator('.tab', { hasText: 'Pipta: root-contention' }).waitFor();
    const parameters = await code.view('Parameters');
    const map = parameters.locator('.area.holds').first();

    await map.click({ force: true });
    await parameters.getByRole('button', { name: 'Generate implementation' }).waitFor();
    await panel('parameters');

    await code.open('retransmission.pipta');
    await code.page.locator('.tab', { hasText: 'Pipta: retransmission' }).waitFor();
    const everything = (await code.view('Parameters')).locator('figure', { hasText: 'Everything' });
    await everything.locator('.area.holds').first().waitFor();
    await code.status.locator('.codicon-sync').waitFor({ state: 'detached' });
    await code.panel.locator('[aria-busy="true"]').waitFor({ state: 'detached' });
    await everything.screenshot({ path: '../../docs/images/design.png' });
  } finally {
    await code.stop();
  }
}

void main();
