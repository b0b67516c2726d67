import * as vscode from 'vscode';

import { promptForCall, promptForLog } from './calls';
import { openExample } from './examples';
import { claimDialplans } from './languages';
import { warnOnFailure } from './prompts';
import { promptForSamples } from './samples';
import { Server } from './server';
import { promptForData, saveWrittenSettings } from './settings';
import { type Place, StepsView } from './steps';

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const view: StepsView = new StepsView(() => running);
  const running: Server = new Server(context, {
    showSteps: (place, steps) => view.showSteps(place, steps),
    showCall: (uri, call) => view.showCall(uri, call),
    prompts: { 'exprls.tryCall': (place) => tryCall(place), 'exprls.chooseData': (place) => promptForData(running, place) },
  });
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
  const askForSamples = async (place: Place): Promise<void> => {
    // The view follows the edit that writes the samples, and so shows what they change.
    const steps = await warnOnFailure(() => running.steps(place));
    if (steps) {
      view.showSteps(place, steps);
      await promptForSamples(running, place);
    }
  };

  context.subscriptions.push(
    view,
    claimDialplans(),
    saveWrittenSettings(),
    vscode.commands.registerCommand('exprls.openExample', (language: string) => openExample(context, language)),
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
