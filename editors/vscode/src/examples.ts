import * as vscode from 'vscode';

/** Opens an example as a new file, which the user can change freely. */
export async function openExample(context: vscode.ExtensionContext, language: string): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(context.extensionUri, 'examples', language));
  const document = await vscode.workspace.openTextDocument({ language, content: new TextDecoder().decode(bytes) });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
}
