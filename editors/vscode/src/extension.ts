import * as vscode from 'vscode';

import { promptForCall, promptForLog } from './calls';
import { warnOnFailure } from './prompts';
import { promptForSamples } from './samples';
import { Server } from './server';
import { type Place, StepsView } from './steps';

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const view: StepsView = new StepsView(() => running);
  const running = new Server(context, (place, steps) => view.showSteps(place, steps), (uri, call) => view.showCall(uri, call));
  server = running;

  const atSelection = (action: (place: Place) => Promise<void>) => async (): Promise<void> => {
    const editor = vscode.window.activeTextEditor;
    if (editor) {
      const { start, end } = editor.selection;
      const position = ({ line, character }: vscode.Position) => ({ line, character });
      await action([editor.document.uri.toString(), { start: position(start), end: position(end) }]);
    }
  };
  const showSteps = (place: Place): Promise<void> => warnOnFailure(async () => view.showSteps(place, await running.steps(place)));
  const tryCall = async (place: Place): Promise<void> => {
    if (await promptForCall(running, place)) {
      view.showCall(place[0]);
    }
  };
  const replayLog = async ([uri]: Place): Promise<void> => {
    const call = await promptForLog(running, uri);
    if (call) {
      view.showCall(uri, call);
    }
  };
  const askForSamples = (place: Place): Promise<void> => promptForSamples(running, place);

  context.subscriptions.push(
    view,
    vscode.commands.registerCommand('exprls.restart', () => running.restart()),
    vscode.commands.registerCommand('exprls.showLog', () => running.showLog()),
    vscode.commands.registerCommand('exprls.evaluate', atSelection(showSteps)),
    vscode.commands.registerCommand('exprls.promptSamples', atSelection(askForSamples)),
    vscode.commands.registerCommand('exprls.promptCall', atSelection(tryCall)),
    vscode.commands.registerCommand('exprls.promptLog', atSelection(replayLog)),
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
