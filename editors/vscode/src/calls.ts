import * as vscode from 'vscode';

import { asText, warnOnFailure } from './prompts';
import type { Server } from './server';
import type { Place } from './steps';

/** A call as the server tells it. */
export interface CallView {
  title: string;
  /** A row that has a `uri` is a step, and any other a remark. */
  rows: { label: string; text: string; uri: string | null; line: number | null }[];
  closing: string[];
  /** What the call has stopped for. */
  question: { name: string; choices: string[] } | null;
}

interface Channels {
  channels: { name: string; start: string }[];
}

/** Asks for a number, and has the server write the directive. */
export function promptForCall(server: Server, place: Place): Promise<boolean | undefined> {
  return warnOnFailure(async () => {
    const suggestion = ((await server.execute('exprls.suggestCall', place)) as string | null) ?? '';
    const call = await vscode.window.showInputBox({
      title: 'Try a call',
      prompt: 'A number and its context. Flags such as --callerid 200 or --keys 1,2 may follow.',
      value: suggestion,
      valueSelection: [0, Math.max(suggestion.indexOf('@'), 0)],
    });
    if (call) {
      await server.execute('exprls.writeCall', [...place, call]);
    }
    return Boolean(call);
  });
}

/** Adds an answer to the directive of the call that is shown. Without `value`, it asks for one. */
export function answerCall(server: Server, uri: string, name: string, value?: string): Promise<void> {
  return warnOnFailure(async () => {
    const answer = value ?? (await vscode.window.showInputBox({ prompt: `What should ${asText(name)} be?` }));
    if (answer !== undefined) {
      await server.execute('exprls.answerCall', [uri, null, answer]);
    }
  });
}

/** Asks for a log, and for a channel if it has several. */
export function promptForLog(server: Server, uri: string): Promise<CallView | undefined> {
  return warnOnFailure(async () => {
    const source = await chooseLog();
    const replay = async (channel?: string) =>
      (await server.execute('exprls.replayLog', [uri, null, { ...source, channel }])) as CallView | Channels;
    const result = source && (await replay());
    if (!result || !('channels' in result)) {
      return result;
    }
    const items = result.channels.map(({ name, start }) => ({ label: name, description: start }));
    const chosen = await vscode.window.showQuickPick(items, { title: 'Which channel?', matchOnDescription: true });
    return chosen && ((await replay(chosen.label)) as CallView);
  });
}

async function chooseLog(): Promise<{ text: string } | { path: string } | undefined> {
  const [clipboard, file] = ['From the clipboard', 'From a file…'];
  const choice = await vscode.window.showQuickPick([clipboard, file], { title: 'Replay a log' });
  if (choice === clipboard) {
    return { text: await vscode.env.clipboard.readText() };
  }
  const path = choice && (await vscode.window.showOpenDialog({ title: "Asterisk's log" }))?.[0]?.fsPath;
  return path ? { path } : undefined;
}
