// Builds exprls.vsix for this platform, with the server inside.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { createVSIX } from '@vscode/vsce';
import { buildSync } from 'esbuild';

const folder = fileURLToPath(new URL('..', import.meta.url));

/** @returns {string} the path of the program */
function buildServer() {
  const args = ['build', '--release', '--locked', '--message-format=json-render-diagnostics'];
  const output = execFileSync('cargo', args, { cwd: folder, encoding: 'utf8', maxBuffer: 1 << 28, stdio: ['ignore', 'pipe', 'inherit'] });
  return output.trim().split('\n').map((line) => JSON.parse(line).executable).findLast(Boolean);
}

const server = process.env.EXPRLS_SERVER ?? buildServer();
mkdirSync(join(folder, 'server'), { recursive: true });
copyFileSync(server, join(folder, 'server', basename(server)));

// The walkthrough opens these by their language.
const examples = {
  asterisk: 'calls/extensions.conf',
  spss: 'pspp/values.sps',
  aime: 'aime/values.aime',
  aster: 'aster/values.aster',
  expeval: 'evaluator/values.expeval',
};
mkdirSync(join(folder, 'examples'), { recursive: true });
for (const [language, path] of Object.entries(examples)) {
  copyFileSync(join(folder, '../../examples', path), join(folder, 'examples', language));
}

buildSync({
  entryPoints: [join(folder, 'src/extension.ts')],
  outfile: join(folder, 'out/extension.js'),
  bundle: true,
  minify: true,
  platform: 'node',
  external: ['vscode'],
});
await createVSIX({
  cwd: folder,
  packagePath: join(folder, 'exprls.vsix'),
  target: process.env.EXPRLS_PLATFORM ?? `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
