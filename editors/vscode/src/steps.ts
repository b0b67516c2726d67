import * as vscode from 'vscode';
import type { Range } from 'vscode-languageclient/node';

/** The URI of a document and a range in it, as the server's commands take them. */
export type Place = [string, Range];

export interface Steps {
  text: string;
  /** A value worth trying for each variable that has none. */
  samples: Record<string, string>;
}

/** The side view that shows how an expression is evaluated. */
export class StepsView implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private place: Place | undefined;
  private readonly askedForSamples = new vscode.EventEmitter<Place>();
  readonly onDidAskForSamples = this.askedForSamples.event;
  private readonly command = vscode.commands.registerCommand('exprls.promptSamplesOfSteps', () => {
    if (this.place) {
      this.askedForSamples.fire(this.place);
    }
  });

  show(place: Place, steps: Steps): void {
    this.place = place;
    this.panel ??= this.createPanel();
    this.panel.webview.html = page(steps);
    this.panel.reveal(this.panel.viewColumn, true);
  }

  dispose(): void {
    vscode.Disposable.from(this.command, this.askedForSamples, ...(this.panel ? [this.panel] : [])).dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableCommandUris: ['exprls.promptSamplesOfSteps'], localResourceRoots: [] };
    const panel = vscode.window.createWebviewPanel('exprls.steps', 'Steps', beside, options);
    panel.onDidDispose(() => {
      this.panel = undefined;
    });
    return panel;
  }
}

/** The page runs no script, and the user's text is escaped. */
function page({ text, samples }: Steps): string {
  const escaped = text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  const link = Object.keys(samples).length > 0 ? '<a href="command:exprls.promptSamplesOfSteps">Try your own values…</a>' : '';
  return `<!DOCTYPE html>
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
    <style>
      pre { font: var(--vscode-editor-font-size)/1.6 var(--vscode-editor-font-family); color: var(--vscode-editor-foreground); }
    </style>
    <pre>${escaped}</pre>${link}`;
}
