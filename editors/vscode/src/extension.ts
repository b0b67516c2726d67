import * as vscode from 'vscode';

import { promptForSamples } from './samples';
import { Server } from './server';
import { type Place, StepsView } from './steps';

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const view = new StepsView();
  const running = new Server(context, (place, steps) => view.show(place, steps));
  server = running;

  const atSelection = (action: (place: Place) => Promise<void>) => async (): Promise<void> => {
    const editor = vscode.window.activeTextEditor;
    if (editor) {
      const { start, end } = editor.selection;
      const position = ({ line, character }: vscode.Position) => ({ line, character });
      await action([editor.document.uri.toString(), { start: position(start), end: position(end) }]);
    }
  };
  const showSteps = async (place: Place): Promise<void> => view.show(place, await running.steps(place));
  const askForSamples = (place: Place): Promise<void> => promptForSamples(running, place);

  context.subscriptions.push(
    view,
    view.onDidAskForSamples(askForSamples),
    vscode.commands.registerCommand('exprls.restart', () => running.restart()),
    vscode.commands.registerCommand('exprls.showLog', () => running.showLog()),
    vscode.commands.registerCommand('exprls.evaluate', atSelection(showSteps)),
    vscode.commands.registerCommand('exprls.promptSamples', atSelection(askForSamples)),
    vscode.workspace.onDidGrantWorkspaceTrust(() => running.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration('exprls.server')) {
        await running.restart();
      }
    }),
  );
  await running.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
