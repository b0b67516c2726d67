import * as vscode from 'vscode';

/** A dialplan may have any name and so arrive as one of these. The server passes over what is not its own. */
export const UNCLAIMED_LANGUAGES = ['plaintext', 'properties', 'ini'];

/** Some dialplans open with pages of comments and globals. */
const LINES_SEARCHED = 1000;
const EXTENSION_LINE = /^[ \t]*(exten|same)[ \t]*=>?[^,\n]+,/m;

/** Gives a dialplan its language, once, so that the user can choose another. */
export function claimDialplans(): vscode.Disposable {
  const claimed = new Set<string>();
  const claim = (document: vscode.TextDocument): void => {
    const isCandidate = UNCLAIMED_LANGUAGES.includes(document.languageId) && !claimed.has(document.uri.toString());
    if (isCandidate && EXTENSION_LINE.test(document.getText(new vscode.Range(0, 0, LINES_SEARCHED, 0)))) {
      claimed.add(document.uri.toString());
      void vscode.languages.setTextDocumentLanguage(document, 'asterisk');
    }
  };
  vscode.workspace.textDocuments.forEach(claim);
  return vscode.workspace.onDidOpenTextDocument(claim);
}
