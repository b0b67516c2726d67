// The tools are installed with the extension, and also check the editor tests.
import { createRequire } from 'node:module';

const require = createRequire(new URL('editors/vscode/', import.meta.url));

export default [
  { ignores: ['target', '**/out', 'tests/fuzz'] },
  require('@eslint/js').configs.recommended,
  ...require('typescript-eslint').configs.strict,
  { languageOptions: { globals: require('globals').node } },
];
