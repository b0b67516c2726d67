import * as vscode from 'vscode';

import { asText, warnOnFailure } from './prompts';
import type { Server } from './server';
import type { Place } from './steps';

/** Asks for a value for each unknown variable of an expression, and has the server write them down. */
export function promptForSamples(server: Server, place: Place): Promise<void> {
  return warnOnFailure(async () => {
    const suggestions = Object.entries((await server.steps(place)).samples);
    const values: [string, string][] = [];
    for (const [name, suggestion] of suggestions) {
      const title = `Sample value ${values.length + 1} of ${suggestions.length}`;
      const value = await vscode.window.showInputBox({ title, prompt: `What should ${asText(name)} be?`, value: suggestion });
      if (value === undefined) {
        return;
      }
      values.push([name, value]);
    }
    await server.writeSamples(place, Object.fromEntries(values));
  });
}
