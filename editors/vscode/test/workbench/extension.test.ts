// The extension as a person uses it. The tests share one VS Code, since starting it is most of the cost.

import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { after, before, test } from 'node:test';
import type { Locator } from 'playwright-core';
import { collisions, eventually, example, placeOf, Workbench } from './workbench';

const RUNNING = example('running-example');
const MARKUP = `param p;
automaton A {
    clock x, b, img;
    /// <img src=x onerror=alert(1)> [run](command:workbench.action.quit) **bold**
    initial location script {
        on style when 1<b&&img<p /* </text><script>alert(1)</script> */ && x>1 -> script;
    }
}
`;
/** Inconsistent where `p` is whole, so no search for its answer ends. */
const ENDLESS = `param p;
automaton Counter {
    clock x, y;
    initial location Count {
        on tick when x == 1 -> Count do x := 0;
        on hit when x == 0 && y == p { 0.5 -> Count; }
    }
}
`;
const COIN = `mdp
module coin
  s : [0..1] init 0;
  [toss] s=0 -> 0.5 : (s'=0) + 0.5 : (s'=1);
endmodule
label "heads" = s=1;
`;

const TIMER = `var x : clock; p : parameter;
automaton timer
actions: ring;
loc set: invariant x <= 3 when x >= p sync ring goto rung;
loc rung: invariant True
end
init := { discrete = loc[timer] := set, ; continuous = & x = 0 & p >= 0; }
end
`;

let code: Workbench;

before(async () => {
  code = await Workbench.start({
    'story.pipta': RUNNING,
    'running.pipta': RUNNING,
    'edited.pipta': RUNNING,
    'contention.pipta': example('root-contention'),
    'retransmission.pipta': example('retransmission'),
    'markup <b>.pipta': MARKUP,
    'endless.pipta': ENDLESS,
    'timer.imi': TIMER,
    'timer.imiprop': 'property := #synth EF(loc[timer] = rung);',
    "it's a $(coin).prism": COIN,
    '.vscode/settings.json': JSON.stringify({ 'pipta.server.path': './impostor' }),
    impostor: '#!/bin/sh\ntouch "$0.ran"\necho impostor\n',
  });
});
after(() => code.stop());

/** A test that leaves a screenshot, whether it passes or not. */
function scenario(name: string, steps: () => Promise<void>): void {
  test(name, async () => {
    try {
      await steps();
      assert.deepEqual(code.complaints.splice(0), []);
    } finally {
      await code.screenshot(name);
      await code.page.keyboard.press('Escape');
    }
  });
}

async function show(file: string, title: Parameters<Workbench['view']>[0]): Promise<Locator> {
  await code.open(file);
  await code.command('Pipta: Show Panel');
  await code.page.locator('.tab', { hasText: `Pipta: ${file}` }).waitFor();
  return code.view(title);
}

function part(view: Locator, name: string): Locator {
  return view.locator(`.diagram [aria-label^="${name}"]`);
}

function classed(element: Locator, name: string): Promise<void> {
  return element.and(code.panel.locator(`.${name}`)).waitFor();
}

async function shows(element: Locator, text: string | RegExp): Promise<void> {
  await element.filter({ hasText: text }).first().waitFor();
}

async function saved(name: string): Promise<string> {
  await code.choose(name);
  return eventually(() => fs.readFileSync(code.file(name), 'utf8') || assert.fail(`${name} is empty`));
}

scenario('the running example warns on edge b', async () => {
  await code.open('story.pipta');
  await code.says('U · consistent when gamma < 2');
  await code.editor.locator('.squiggly-warning').first().waitFor();
  await code.goTo(...placeOf(RUNNING, 'on b'));
  await code.hover(/inconsistent when `?gamma >= 2/);
});

scenario('a location shows its zones', async () => {
  await code.open('story.pipta');
  await code.goTo(...placeOf(RUNNING, 'l1 {'));
  await code.hover(/x\s-\sy\s<\s2/);
});

scenario('the quick fix makes the warning go', async () => {
  await code.open('story.pipta');
  await code.says('consistent when gamma < 2');
  await code.goTo(...placeOf(RUNNING, 'on b'));
  const fix = code.page.locator('.action-widget').getByText('Raise to [0, 0.7]').first();
  await eventually(async () => {
    await code.page.keyboard.press('Escape');
    await code.page.keyboard.press('Control+.');
    await fix.waitFor({ timeout: 20_000 });
  });
  await code.page.keyboard.press('Enter');
  await code.says('consistent for every valuation');
  await code.editor.locator('.squiggly-warning').first().waitFor({ state: 'detached' });
});

scenario('the automata are drawn and marked', async () => {
  const view = await show('running.pipta', 'Automata');
  await classed(part(view, 'edge b'), 'faulty');
  await shows(part(view, 'edge b'), '2 ≤ x ≤ gamma');
  await shows(part(view, 'branch [0, 0.3] to l4'), 'x := 0, y := 0');
  assert.equal(await part(view, 'location').count(), 6);
  assert.equal(await view.locator('.fork').count(), 3);
  assert.deepEqual(await collisions(view), []);
});

scenario('a click goes to the source, and the cursor selects in the picture', async () => {
  const view = await show('running.pipta', 'Automata');
  await part(view, 'location l4').click();
  await code.cursorAt(placeOf(RUNNING, 'location l4')[0]);
  await part(view, 'edge d').press('Enter');
  await code.cursorAt(placeOf(RUNNING, 'on d')[0]);

  await code.goTo(...placeOf(RUNNING, '[0.8, 1]'));
  await classed(part(view, 'branch [0.8, 1]'), 'selected');
  assert.equal(await view.locator('.run').count(), 0);
  await code.goTo(...placeOf(RUNNING, 'on b'));
  await classed(part(view, 'branch [0, 1] to l1'), 'run');
  await shows(view.locator('.timeline tbody tr').first(), /l0 -> l1 on a.*cannot be 0.*y = 0/);
  assert.equal(await part(view, 'branch [0, 0.5]').and(view.locator('.run')).count(), 0);
});

scenario('the picture zooms from the keyboard and is saved as SVG', async () => {
  const view = await show('running.pipta', 'Automata');
  const width = async () => (await part(view, 'location l0').boundingBox())?.width ?? 0;
  await part(view, 'location l0').waitFor();
  const fitted = await width();
  await view.locator('svg').press('+');
  await eventually(async () => assert.ok((await width()) > 1.2 * fitted));
  await view.locator('svg').press('0');
  await view.getByRole('button', { name: 'Save SVG' }).click();
  const svg = await saved('running-automata.svg');
  assert.match(svg, /^<svg xmlns="http:\/\/www.w3.org\/2000\/svg"/);
  assert.match(svg, /<text [^>]*fill="rgb[^>]*>2 ≤ x ≤ gamma<\/text>/);
});

scenario('an edit changes the picture, and broken text marks it stale', async () => {
  const view = await show('edited.pipta', 'Automata');
  await part(view, 'location l5').waitFor();
  await code.goTo(...placeOf(RUNNING, 'location l5'));
  await code.page.keyboard.type('location island ');
  await shows(view.getByRole('status'), 'Stale');
  await code.says('errors');
  assert.equal(await part(view, 'location').count(), 6);
  await code.screenshot('stale');
  await code.page.keyboard.type(';');
  await classed(part(view, 'location island'), 'unreachable');
  await view.locator('.stale').waitFor({ state: 'detached' });
});

scenario('the zone explorer steps, goes back and replays', async () => {
  const view = await show('running.pipta', 'Zones');
  const facts = view.locator('dl');
  await shows(view.locator('.legend'), 'All 10 states');
  await shows(facts, 'Example.l0');
  await view.getByRole('button', { name: '[0, 1] → l1' }).click();
  await shows(facts, /Example\.l1.*x − y < 2.*inconsistent when gamma ≥ 2/);
  await view.locator('.chart .border.open').waitFor();
  await view.locator('.chart .border.closed').first().waitFor({ state: 'attached' });
  assert.deepEqual(await collisions(view), []);
  await view.getByRole('button', { name: 'Back' }).click();
  await shows(facts, 'Example.l0');
  await view.getByLabel('Replay').selectOption({ label: 'to goal finished' });
  await view.getByRole('button', { name: 'End' }).click();
  await shows(facts, 'Example.l5');
});

scenario('the parameter map analyses a point and implements it', async () => {
  const view = await show('running.pipta', 'Parameters');
  const map = view.locator('figure', { hasText: 'Consistency' });
  await shows(map.locator('.corner.open'), 'gamma = 2: left out');
  await shows(view.locator('figure', { hasText: 'Goal finished' }), 'reached when gamma < 2');
  const clickOn = async (area: string) => {
    const box = (await map.locator(`.area.${area}`).boundingBox()) ?? assert.fail(`no area ${area}`);
    await code.page.mouse.click(box.x + box.width / 2, box.y + box.height / 4);
  };
  await clickOn('fails');
  await shows(view.locator('.point'), /At gamma = 2\.5: inconsistent.*at most 0\.5/);
  await clickOn('holds');
  await shows(view.locator('.point'), 'At gamma = 1: consistent');
  await view.getByRole('button', { name: 'Generate implementation' }).click();
  await eventually(async () => assert.match(await code.text(), /An implementation at gamma = 1/));
  await code.says('no-parameters · consistent');
});

scenario('a network is drawn, explored in part, and mapped in a plane', async () => {
  const automata = await show('contention.pipta', 'Automata');
  await classed(part(automata, 'edge send_idle[i] from Requested'), 'faulty');
  assert.deepEqual(await automata.locator('.heading').allTextContents(), ['Node[i in 1..2]', 'Wire[i in 1..2]']);
  assert.deepEqual(await collisions(automata), []);
  const zones = await code.view('Zones');
  await shows(zones.locator('.legend'), 'Around the current state');
  await zones.getByRole('button', { name: '→ Contention' }).first().click();
  await shows(zones.locator('dl'), '.Contention');
  const map = (await code.view('Parameters')).locator('figure', { hasText: 'Consistency' });
  await map.locator('.area.fails').waitFor();
  assert.deepEqual(await map.locator('.axis').allTextContents(), ['delay', 'timeout']);
});

scenario('the parameter map shows where a requirement is met', async () => {
  const view = await show('retransmission.pipta', 'Parameters');
  await shows(view.locator('figure').first(), 'Everything');
  const map = view.locator('figure', { hasText: 'Requirement reliable' });
  await shows(map, /met when .*6 < timeout/);
  assert.deepEqual(await map.locator('.axis').allTextContents(), ['timeout', 'loss']);
});

scenario('the panel follows the theme', async () => {
  const inks = new Set<string>();
  for (const [theme, kind] of [
    ['Dark Modern', 'dark'],
    ['Dark High Contrast', 'high-contrast'],
    ['Light Modern', 'light'],
  ] as const) {
    await code.theme(theme);
    await code.panel.locator(`body.vscode-${kind}`).waitFor();
    for (const [file, location] of [
      ['running', 'l0'],
      ['contention', 'Requested'],
    ] as const) {
      const view = await show(`${file}.pipta`, 'Automata');
      const name = part(view, `location ${location}`).locator('text.name');
      inks.add(await name.evaluate((text) => getComputedStyle(text).fill));
      assert.deepEqual(await collisions(view), []);
      await code.screenshot(`theme ${kind} ${file}`);
    }
  }
  assert.equal(inks.size, 3);
});

scenario('an endless analysis shows progress, and stops', async () => {
  const view = await show('endless.pipta', 'Automata');
  await code.says(/[\d,]+ states/);
  await part(view, 'location Count').waitFor();
  await code.command('Pipta: Stop Analysis');
  await code.status.locator('.codicon-question').waitFor();
  await code.command('Pipta: Analyse Longer');
  await code.status.locator('.codicon-sync').waitFor();
  await code.command('Pipta: Stop Analysis');
  await code.status.locator('.codicon-question').waitFor();
  await shows((await code.view('Parameters')).locator('figure'), 'undecided');
  const zones = await code.view('Zones');
  await zones.getByRole('button', { name: '→ Count' }).first().click();
  await shows(zones.locator('dl'), 'y − x = 1');
});

scenario('text stays text', async () => {
  const view = await show('markup <b>.pipta', 'Automata');
  await shows(part(view, 'edge style'), /1<b∧img<p/);
  assert.equal(await view.locator('script, style, img, b').count(), 0);
  await view.getByRole('button', { name: 'Save SVG' }).click();
  const svg = await saved('markup.svg');
  assert.match(svg, /1&lt;b/);
  assert.doesNotMatch(svg, /<(script|style|img|b)\b/);
  const policy = await code.panel.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute('content');
  assert.match(policy ?? '', /^default-src 'none';/);
  assert.doesNotMatch(policy ?? '', /https?:|'unsafe-/);

  await code.goTo(...placeOf(MARKUP, 'script {'));
  const hover = await code.hover('<img src=x onerror=alert(1)> [run](command:workbench.action.quit) **bold**');
  assert.equal(await hover.locator('img, a[data-href^="command:"]').count(), 0);
});

scenario('a model is imported and exported', async () => {
  await code.open('running.pipta');
  await code.command('Pipta: Import from');
  await code.choose("it's a $(coin).prism");
  await eventually(async () => assert.match(await code.text(), /goal heads/));
  await code.says('no-parameters · consistent');
  await code.command('Pipta: Export to');
  await code.pick('PRISM');
  assert.match(await saved('exported.prism'), /\[toss\][^]*endmodule/);

  await code.open('running.pipta');
  await code.command('Pipta: Export to');
  await code.pick('PRISM');
  await shows(code.page.locator('.notification-toast'), /Export failed\. Line \d+: cannot be exported/);
  await code.command('View: Toggle Panel Visibility');
});

scenario('an IMITATOR model is imported with its property', async () => {
  await code.open('running.pipta');
  await code.command('Pipta: Import from');
  await code.choose('timer.imi');
  await code.pick('timer.imiprop');
  await eventually(async () => assert.match(await code.text(), /goal property: timer\.rung/));
});

scenario('a new model starts from an example, and the server restarts', async () => {
  await code.open('running.pipta');
  await code.command('Pipta: New Model from an Example');
  await code.pick('lower-upper');
  await code.says('L/U · ');
  await code.command('Pipta: Restart Server');
  await code.open('running.pipta');
  await code.says('consistent when gamma < 2');
});

scenario('only a trusted workspace chooses the server, and a wrong one is explained', async () => {
  await code.open('running.pipta');
  await code.says('consistent when gamma < 2');
  assert.ok(!fs.existsSync(code.file('impostor.ran')));
  await code.command('Workspaces: Manage Workspace Trust');
  await code.page
    .getByRole('button', { name: /^Trust,|^Trust$/ })
    .first()
    .click();
  await shows(code.page.locator('.notification-toast'), /could not start .*impostor: this program is not pipta/);
  assert.ok(fs.existsSync(code.file('impostor.ran')));
});
