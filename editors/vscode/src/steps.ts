import * as vscode from 'vscode';
import type { Range } from 'vscode-languageclient/node';

import { answerCall, type CallView } from './calls';
import { ANSWER, callPage, noticePage, OPEN_STEP, stepsPage, TRY_SAMPLES } from './pages';
import { promptForSamples } from './samples';
import type { Server } from './server';

/** The URI of a document and a range in it, as the server's commands take them. */
export type Place = [string, Range];

export interface Steps {
  text: string;
  /** A value worth trying for each variable that has none. */
  samples: Record<string, string>;
}

/** An expression by its offsets, or without them, the call that the document shows. */
interface Subject {
  uri: string;
  offsets?: [number, number];
}

const DELAY_MS = 150;

/** The side view that shows how an expression is evaluated, or which steps a call takes. It follows edits. */
export class StepsView implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private subject: Subject | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly subscriptions = vscode.Disposable.from(
    vscode.commands.registerCommand(TRY_SAMPLES, async () => {
      const place = this.place();
      await (place && promptForSamples(this.server(), place));
    }),
    vscode.commands.registerCommand(ANSWER, async (name: string, value?: string) => {
      await (this.subject && answerCall(this.server(), this.subject.uri, name, value));
    }),
    vscode.commands.registerCommand(OPEN_STEP, (uri: string, line: number) =>
      vscode.window.showTextDocument(vscode.Uri.parse(uri), { viewColumn: vscode.ViewColumn.One, selection: new vscode.Range(line, 0, line, 0) }),
    ),
    vscode.workspace.onDidChangeTextDocument((event) => this.follow(event)),
  );

  constructor(private readonly server: () => Server) {}

  showSteps([uri, { start, end }]: Place, steps: Steps): void {
    const offset = ({ line, character }: Range['start']): number => documentOf(uri)?.offsetAt(new vscode.Position(line, character)) ?? 0;
    this.show({ uri, offsets: [offset(start), offset(end)] }, stepsPage(steps));
  }

  /** Without `call`, the view fills once the edit that writes the call has arrived. */
  showCall(uri: string, call?: CallView): void {
    this.show({ uri }, call ? callPage(call) : noticePage(''));
    if (!call) {
      this.refreshSoon();
    }
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscriptions.dispose();
    this.panel?.dispose();
  }

  private show(subject: Subject, html: string): void {
    this.subject = subject;
    this.panel ??= this.createPanel();
    this.panel.webview.html = html;
    this.panel.reveal(this.panel.viewColumn, true);
  }

  private place(): Place | undefined {
    const document = this.subject && documentOf(this.subject.uri);
    if (!document || !this.subject?.offsets) {
      return undefined;
    }
    const position = (offset: number): Range['start'] => {
      const { line, character } = document.positionAt(offset);
      return { line, character };
    };
    return [this.subject.uri, { start: position(this.subject.offsets[0]), end: position(this.subject.offsets[1]) }];
  }

  /** Any file may be one that the subject's program includes. */
  private follow({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (!this.panel || contentChanges.length === 0 || !['file', 'untitled'].includes(document.uri.scheme)) {
      return;
    }
    if (this.subject?.offsets && document === documentOf(this.subject.uri)) {
      for (const { rangeOffset, rangeLength, text } of contentChanges) {
        const [start, end]: [number, number] = this.subject.offsets;
        const move = (offset: number): number => (offset >= rangeOffset + rangeLength ? offset + text.length - rangeLength : Math.min(offset, rangeOffset));
        // Text that is typed at the end is no part of the expression.
        this.subject.offsets = [move(start), rangeOffset >= end && start < end ? end : move(end)];
      }
    }
    this.refreshSoon();
  }

  private refreshSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.refresh(), DELAY_MS);
  }

  private async refresh(): Promise<void> {
    const [subject, timer, place] = [this.subject, this.timer, this.place()];
    if (!subject) {
      return;
    }
    const load = async (): Promise<string> =>
      place ? stepsPage(await this.server().steps(place)) : callPage(await this.server().shownCall(subject.uri));
    const html = await load().catch((error: unknown) => noticePage(error instanceof Error ? error.message : String(error)));
    if (this.panel && subject === this.subject && timer === this.timer) {
      this.panel.webview.html = html;
    }
  }

  private createPanel(): vscode.WebviewPanel {
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableCommandUris: [TRY_SAMPLES, OPEN_STEP, ANSWER], localResourceRoots: [] };
    const panel = vscode.window.createWebviewPanel('exprls.steps', 'Steps', beside, options);
    panel.onDidDispose(() => {
      this.panel = undefined;
    });
    return panel;
  }
}

function documentOf(uri: string): vscode.TextDocument | undefined {
  const wanted = vscode.Uri.parse(uri).toString();
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === wanted);
}
