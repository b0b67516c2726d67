import * as vscode from 'vscode';

/** What the server refuses is a notice, and no error dialog. */
export async function warnOnFailure<T>(action: () => Promise<T>): Promise<T | undefined> {
  try {
    return await action();
  } catch (error) {
    void vscode.window.showWarningMessage(asText(error instanceof Error ? error.message : String(error)));
    return undefined;
  }
}

/** Prompts and notifications draw `[text](target)` as a link. */
export function asText(text: string): string {
  return text.replaceAll('](', ']\u2060(');
}
