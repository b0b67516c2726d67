// Starts VS Code (code-server in Chromium) with a .vsix installed and nothing else set up.
import { execFileSync, spawn } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const QUIET = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'workbench.enableExperiments': false,
  'chat.disableAIFeatures': true,
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'editor.hover.above': false,
};

/** Calls `use` with the page, and a function that opens a file of a copy of `workspace`. */
export async function withCode({ workspace, settings = {}, trusted = true, page: pageOptions = {} }, use) {
  const tools = resolve(process.env.VSCODE_TOOLS);
  const home = mkdtempSync(join(tmpdir(), 'exprls-code-'));
  const folder = join(home, 'examples');
  cpSync(workspace, folder, { recursive: true });
  // A remote window takes settings about programs from the machine's file, and the rest from the user's.
  for (const scope of ['User', 'Machine']) {
    mkdirSync(join(home, 'data', scope), { recursive: true });
    writeFileSync(join(home, 'data', scope, 'settings.json'), JSON.stringify({ ...QUIET, ...settings }));
  }

  const env = { PATH: process.env.PATH, HOME: home, EXTENSIONS_GALLERY: '{}' };
  const code = [join(tools, 'node_modules/code-server/out/node/entry.js'), '--user-data-dir', join(home, 'data')];
  code.push('--disable-telemetry', '--disable-update-check');
  execFileSync(process.execPath, [...code, '--install-extension', resolve('editors/vscode/exprls.vsix')], { env });
  code.push('--bind-addr', '127.0.0.1:0', '--auth', 'none', '--disable-proxy', ...(trusted ? ['--disable-workspace-trust'] : []));
  const server = spawn(process.execPath, code, { env, detached: true });

  let browser;
  try {
    const url = await addressOf(server);
    browser = await createRequire(join(tools, 'package.json'))('playwright-core').chromium.launch({
      executablePath: String(execFileSync('which', ['chromium'])).trim(),
      args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    });
    const page = await browser.newPage(pageOptions);
    page.setDefaultTimeout(60_000);
    const open = async (name) => {
      const payload = JSON.stringify([['openFile', `vscode-remote://${new URL(url).host}${folder}/${name}`]]);
      await page.goto(`${url}?folder=${folder}&payload=${encodeURIComponent(payload)}`);
      await page.locator('.view-line').first().waitFor();
    };
    await use(page, open).catch(async (error) => {
      await page.screenshot({ path: 'target/vscode-failure.png' });
      throw error;
    });
  } finally {
    await browser?.close();
    process.kill(-server.pid, 'SIGKILL');
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** Moves the mouse to the first place where `text` stands within one token of the editor. */
export async function pointAt(page, text) {
  const point = await page.waitForFunction((wanted) => {
    for (const span of globalThis.document.querySelectorAll('.view-line span span')) {
      const start = span.textContent.indexOf(wanted);
      if (start >= 0) {
        const range = globalThis.document.createRange();
        range.setStart(span.firstChild, start);
        range.setEnd(span.firstChild, start + 1);
        const { x, y, width, height } = range.getBoundingClientRect();
        return [x + width / 2, y + height / 2];
      }
    }
    return undefined;
  }, text);
  const [x, y] = await point.jsonValue();
  await page.mouse.move(x, y, { steps: 3 });
  return [x, y];
}

function addressOf(server) {
  let log = '';
  return new Promise((found, failed) => {
    server.on('exit', () => failed(Error(log)));
    server.stdout.on('data', (data) => {
      const match = (log += data).match(/listening on (http:\S+)/);
      if (match) {
        found(match[1]);
      }
    });
  });
}
