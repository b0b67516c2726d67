// Takes the pictures of the README and, under target/screenshots/, a picture of each example that an argument names.
import { readdirSync } from 'node:fs';

import { withCode } from './code-server.mjs';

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

  for (const [name, line, picture] of [['calls/extensions.conf', 7, 'call'], ['pspp/values.sps', 18, 'job']]) {
    await show(name);
    await page.keyboard.press('Control+G');
    await page.keyboard.type(`${line}\n`);
    // So the line is at the top.
    for (let turn = 1; turn < line; turn++) {
      await page.keyboard.press('Control+ArrowDown');
    }
    await page.waitForTimeout(SETTLE_MS);
    await page.screenshot({ path: `docs/${picture}.png`, clip: { x: 0, y: 35, width: WIDTH, height: 620 } });
  }

  const examples = readdirSync('examples', { recursive: true }).filter((name) => /\/.*\.(?!sav$)\w+$/.test(name));
  for (const name of examples.filter((it) => process.argv.slice(2).some((wanted) => it.includes(wanted)))) {
    await show(name);
    await page.screenshot({ path: `target/screenshots/${name.replace('/', '-')}.png` });
  }
});
