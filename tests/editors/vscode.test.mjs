import assert from 'node:assert';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { pointAt, withCode } from './code-server.mjs';

const workspace = mkdtempSync(join(tmpdir(), 'exprls-workspace-'));
after(() => rmSync(workspace, { recursive: true }));
writeFileSync(
  join(workspace, 'extensions.conf'),
  `[office]
exten => 100,1,Set(HALF=$[7 / 2])
 same => n,Set(DIGITS=$["<b>555" =~ "([0-9]+)"])
 same => n,NoOp($[\${TRIES} * 2])
 same => n,GotoIf($["\${MODE}" = 9]?1)
`,
);

test('the packaged extension serves a dialplan', () =>
  withCode({ workspace }, async (page, open) => {
    const see = (selector, hasText) => page.locator(selector, { hasText }).first();
    await open('extensions.conf');
    await see('.squiggly-warning, .squiggly-error').waitFor();
    await see('.codelens-decoration a', '= 3.5').waitFor();

    await pointAt(page, '=~');
    await see('.monaco-hover:visible', /Precedence/).waitFor();
    await page.mouse.move(0, 0);
    await see('.monaco-hover:visible').waitFor({ state: 'detached' });

    await page.mouse.click(...(await pointAt(page, 'MODE')));
    await see('.monaco-editor [class*="lightbulb" i]:visible').waitFor();
    await page.keyboard.press('Control+.');
    await see('.action-widget', 'Quote').waitFor();
    await page.keyboard.press('Enter');
    await see('.view-line', /=\s"9"/).waitFor();
    await page.locator('.squiggly-warning, .squiggly-error').first().waitFor({ state: 'detached' });

    await page.mouse.click(...(await pointAt(page, 'TRIES')));
    await page.keyboard.press('F1');
    await page.keyboard.type('exprls: Try Sample');
    await see('.quick-input-list-entry', 'Try Sample Values').click();
    await see('.quick-input-widget', 'What should TRIES be?').waitFor();
    const steps = page.frameLocator('iframe.webview').frameLocator('#active-frame');
    await steps.locator('th', { hasText: 'TRIES' }).waitFor();
    await page.keyboard.type('21');
    await page.keyboard.press('Enter');
    await see('.codelens-decoration a', '= 42 with TRIES=21').waitFor();
    await steps.locator('pre', { hasText: '= 42 with TRIES=21' }).waitFor();

    await page.keyboard.press('Control+End');
    await page.keyboard.type('same => n,NoOp(${HA', { delay: 50 });
    await see('.suggest-widget .monaco-list-row', 'HALF').waitFor();
    await page.keyboard.press('Escape');

    await see('.codelens-decoration a', '= 555').click();
    await steps.locator('pre', { hasText: /1\. .*"<b>555"/ }).waitFor();
  }));

test('deleting a label underlines the jump in an included file', () => {
  mkdirSync(join(workspace, 'site'));
  writeFileSync(join(workspace, 'site/extensions.conf'), '[office]\n#include menu.conf\nexten => 1,1,Answer()\n same => n(greet),Hangup()');
  writeFileSync(join(workspace, 'site/menu.conf'), '[menu]\nexten => s,1,Goto(office,1,greet)\n same => n,NoOp($[6 * 7])\n');
  return withCode({ workspace }, async (page, open) => {
    const underlines = page.locator('.editor-group-container').first().locator('.squiggly-warning, .squiggly-error');
    await open('site/menu.conf');
    await page.locator('.codelens-decoration a', { hasText: '= 42' }).waitFor();
    assert.equal(await underlines.count(), 0);

    await page.mouse.click(...(await pointAt(page, 'greet')));
    await page.keyboard.press('F1');
    await page.keyboard.type('Open Definition to the Side');
    await page.locator('.quick-input-list-entry', { hasText: 'Open Definition to the Side' }).first().click();
    await page.locator('.view-line', { hasText: 'Hangup' }).click();
    await page.keyboard.press('Control+Shift+K');
    await underlines.first().waitFor();
  });
});

test('an edit to a condition changes the path of a call', () => {
  mkdirSync(join(workspace, 'pbx'));
  const steps = ['GotoIf($[${EXTEN} > 900]?far)', 'n,Playback(near)', 'n,Hangup()', 'n(far),Dial(PJSIP/${EXTEN})', 'n,Goto(${DIALSTATUS})'];
  writeFileSync(join(workspace, 'pbx/extensions.conf'), `[office]\nexten => _2XX,1,${steps.join('\n same => ')}\n same => n(BUSY),Playback(busy)\n`);
  return withCode({ workspace }, async (page, open) => {
    const see = (selector, hasText) => page.locator(selector, { hasText }).first();
    const view = page.frameLocator('iframe.webview').frameLocator('#active-frame');
    await open('pbx/extensions.conf');
    await see('.codelens-decoration a', 'e.g. 255 → Playback(near)').click();
    await see('.quick-input-widget', 'A number and its context').waitFor();
    await page.keyboard.type('210');
    await page.keyboard.press('Enter');
    await view.getByText('Playback(near)').waitFor();
    await see('.view-line', /false\s→\sgoes\son/).waitFor();

    await page.mouse.dblclick(...(await pointAt(page, '900')));
    await page.keyboard.type('200');
    await view.getByText('Dial(PJSIP/210)').waitFor();
    await see('.view-line', /true\s→\sgoes\sto\sfar/).waitFor();
    await view.getByRole('link', { name: 'BUSY' }).click();
    await view.getByText('Playback(busy)').waitFor();
    await see('.codelens-decoration a', '✓ 210 → Dial(PJSIP/210) → Playback(busy), 4 steps').waitFor();
    await page.screenshot({ path: 'target/vscode-call.png' });
  });
});

test('a dialplan with any name gets its language, and the walkthrough opens a job', () => {
  writeFileSync(join(workspace, 'ivr.txt'), '[menu]\nexten => s,1,NoOp($[6 * 7])\n');
  return withCode({ workspace }, async (page, open) => {
    const see = (selector, hasText) => page.locator(selector, { hasText }).first();
    const run = async (command, entry = command) => {
      await page.keyboard.press('F1');
      await page.keyboard.type(command);
      await see('.quick-input-list-entry', entry).click();
    };
    await open('ivr.txt');
    await see('.statusbar', 'Asterisk Dialplan').waitFor();
    await see('.codelens-decoration a', '= 42').waitFor();
    await page.mouse.click(...(await pointAt(page, 'menu')));
    await run('exprls: Evaluate', 'Evaluate Step by Step');
    await see('.notification-toast', 'There is no expression here').waitFor();
    assert.equal(await page.locator('.monaco-dialog-box').count(), 0);

    await run('Welcome: Open Walkthrough');
    await see('.quick-input-list-entry', 'Get started with exprls').click();
    await see('.getting-started-step', 'Run a job on its data').click();
    await see('.getting-started-step .monaco-button', 'Open an SPSS job').click();
    await see('.view-line', /DATA\sLIST|COMPUTE/).click();
    await page.keyboard.press('Control+A');
    await page.keyboard.press('Control+/');
    await see('.view-line', /^\/\*.*COMPUTE/).waitFor();
    assert.equal(await page.locator('.view-line', { hasText: /^\s*COMPUTE/ }).count(), 0);
  });
});

test('a missing server is explained', () =>
  withCode({ workspace, settings: { 'exprls.server.path': '/no/such/exprls' } }, async (page, open) => {
    await open('extensions.conf');
    await page.locator('.notification-toast', { hasText: 'exprls cannot run its server' }).waitFor();
  }));

test('a workspace that is not trusted cannot choose the server', async () => {
  const [program, trace] = [join(workspace, 'chosen'), join(workspace, 'has-run')];
  writeFileSync(program, `#!/bin/sh\ntouch '${trace}'\n`, { mode: 0o755 });
  mkdirSync(join(workspace, '.vscode'));
  writeFileSync(join(workspace, '.vscode/settings.json'), JSON.stringify({ 'exprls.server.path': program }));
  await withCode({ workspace, trusted: false, settings: { 'security.workspace.trust.startupPrompt': 'never' } }, async (page, open) => {
    await open('extensions.conf');
    await page.locator('.statusbar', { hasText: 'Restricted Mode' }).waitFor();
    await page.locator('.codelens-decoration a', { hasText: '= 3.5' }).waitFor();
  });
  assert(!existsSync(trace));
});
