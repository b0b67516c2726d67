import * as vscode from 'vscode';

import type { Server } from './server';
import type { Place } from './steps';

/** Asks for a value for each unknown variable of an expression, and has the server write them down. */
export async function promptForSamples(server: Server, place: Place): Promise<void> {
  try {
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
  } catch (error) {
    void vscode.window.showWarningMessage(asText(error instanceof Error ? error.message : String(error)));
  }
}

/** Prompts and notifications draw `[text](target)` as a link. */
function asText(text: string): string {
  return text.replaceAll('](', ']\u2060(');
}
