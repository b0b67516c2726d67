import { basename } from 'node:path';

import * as vscode from 'vscode';

import { warnOnFailure } from './prompts';
import type { Server } from './server';
import type { Place } from './steps';

/** Asks for a data file, and has the server name it in `exprls.toml`. */
export function promptForData(server: Server, place: Place): Promise<void> {
  return warnOnFailure(async () => {
    const defaultUri = vscode.Uri.joinPath(vscode.Uri.parse(place[0]), '..');
    const [file] = (await vscode.window.showOpenDialog({ title: 'Choose a data file', defaultUri })) ?? [];
    await (file && server.execute('exprls.chooseData', [...place, file.fsPath]));
  });
}

/** The server reads `exprls.toml` from the disk. So what an action writes there is saved, unless the user is editing that file. */
export function saveWrittenSettings(): vscode.Disposable {
  return vscode.workspace.onDidChangeTextDocument(({ document }) => {
    const isInView = vscode.window.visibleTextEditors.some((editor) => editor.document === document);
    if (basename(document.fileName) === 'exprls.toml' && document.isDirty && !isInView) {
      void document.save();
    }
  });
}
