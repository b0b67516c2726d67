// Takes docs/screenshot.png and, under target/screenshots/, a picture of each example that an argument names.
import { readdirSync } from 'node:fs';

import { pointAt, withCode } from './code-server.mjs';

const settings = {
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.activityBar.location': 'hidden',
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'editor.fontFamily': 'DejaVu Sans Mono',
  'editor.lineHeight': 20,
  'breadcrumbs.enabled': false,
  'files.hotExit': 'off',
};
const WIDTH = 1100;
const SETTLE_MS = 2500;

await withCode({ workspace: 'examples', settings, page: { viewport: { width: WIDTH, height: 900 } } }, async (page, open) => {
  const show = async (name) => {
    await open(name);
    await page.locator('.codelens-decoration a').first().waitFor();
    if (await page.locator('.part.sidebar').isVisible()) {
      await page.keyboard.press('Control+B');
    }
    await page.waitForTimeout(SETTLE_MS);
  };

  await show('asterisk/extensions.conf');
  await pointAt(page, 'HALF');
  await page.mouse.wheel(0, 120);
  await page.mouse.wheel(0, 120);
  await page.waitForTimeout(SETTLE_MS);
  await pointAt(page, '=~');
  await page.locator('.monaco-hover:visible', { hasText: 'Precedence' }).waitFor();
  await page.waitForTimeout(SETTLE_MS);
  await page.screenshot({ path: 'docs/screenshot.png', clip: { x: 0, y: 35, width: WIDTH, height: 660 } });

  const examples = readdirSync('examples', { recursive: true }).filter((name) => /\/.*\.(?!sav$)\w+$/.test(name));
  for (const name of examples.filter((it) => process.argv.slice(2).some((wanted) => it.includes(wanted)))) {
    await show(name);
    await page.screenshot({ path: `target/screenshots/${name.replace('/', '-')}.png` });
  }
});
