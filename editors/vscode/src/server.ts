import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { promisify } from 'node:util';

import * as vscode from 'vscode';
import { ExecuteCommandRequest, LanguageClient, State, type StaticFeature } from 'vscode-languageclient/node';

import type { CallView } from './calls';
import { UNCLAIMED_LANGUAGES } from './languages';
import type { Place, Steps } from './steps';

const SHOW_STEPS = 'exprls.showSteps';
const SHOW_CALL = 'exprls.showCall';
const WRITE_SAMPLES = 'exprls.writeSamples';
const LANGUAGES = ['asterisk', 'ael', 'spss', 'pspp', 'aime', 'aster', 'expeval'];

/** What the extension does for the commands of lenses and actions. */
export interface Handlers {
  showSteps(place: Place, steps: Steps): void;
  showCall(uri: string, call: CallView): void;
  /** Each of these asks the user, and then runs the server's command itself. */
  prompts: Record<string, (place: Place) => Promise<void>>;
}

/** The server's process, its log and its status item. */
export class Server {
  private client: LanguageClient | undefined;
  private lastRestart: Promise<void> = Promise.resolve();
  private readonly log = vscode.window.createOutputChannel('exprls', { log: true });
  private readonly status = vscode.languages.createLanguageStatusItem('exprls.status', LANGUAGES);

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly handlers: Handlers,
  ) {
    this.status.name = 'exprls';
    context.subscriptions.push(this.log, this.status);
  }

  restart(): Promise<void> {
    this.lastRestart = this.lastRestart.then(() => this.stop()).then(() => this.start());
    return this.lastRestart;
  }

  async stop(): Promise<void> {
    await this.client?.dispose().catch((error: unknown) => this.log.error(String(error)));
    this.client = undefined;
  }

  showLog(): void {
    this.log.show();
  }

  async steps(place: Place): Promise<Steps> {
    return (await this.execute(SHOW_STEPS, place)) as Steps;
  }

  /** The call whose values the file's lines show. */
  async shownCall(uri: string): Promise<CallView> {
    return (await this.execute(SHOW_CALL, [uri, null])) as CallView;
  }

  async writeSamples(place: Place, values: Record<string, string>): Promise<void> {
    await this.execute(WRITE_SAMPLES, [...place, values]);
  }

  execute(command: string, args: unknown[]): Promise<unknown> {
    if (!this.client?.isRunning()) {
      throw new Error('The exprls server is not running.');
    }
    return this.client.sendRequest(ExecuteCommandRequest.type, { command, arguments: args });
  }

  private async start(): Promise<void> {
    const command = this.program();
    try {
      const { stdout } = await promisify(execFile)(command, ['--version'], { timeout: 10_000 });
      this.client = this.createClient(command);
      this.client.onDidChangeState(({ newState }) => this.showState(newState, stdout.trim()));
      await this.client.start();
    } catch (error) {
      this.log.error(String(error));
      this.showState(State.Stopped, 'exprls');
      void this.explainFailure(command);
    }
  }

  /** A setting chooses what program runs, so that of a workspace counts only once it is trusted. */
  private program(): string {
    const settings = vscode.workspace.getConfiguration('exprls.server');
    const chosen = vscode.workspace.isTrusted ? settings.get<string>('path') : settings.inspect<string>('path')?.globalValue;
    if (chosen) {
      const folder = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined;
      return /[\\/]/.test(chosen) ? resolve(folder ?? homedir(), chosen.replace(/^~(?=[\\/])/, homedir())) : chosen;
    }
    const bundled = this.context.asAbsolutePath(process.platform === 'win32' ? 'server/exprls.exe' : 'server/exprls');
    return existsSync(bundled) ? bundled : 'exprls';
  }

  private createClient(command: string): LanguageClient {
    const documentSelector = [
      ...LANGUAGES.flatMap((language) => ['file', 'untitled'].map((scheme) => ({ language, scheme }))),
      ...UNCLAIMED_LANGUAGES.map((language) => ({ language, scheme: 'file' })),
    ];
    // Windows looks for a bare program name in the working folder first, so that must not be the workspace.
    const options = { cwd: this.context.extensionPath };
    const client = new LanguageClient('exprls', 'exprls', { command, args: ['server'], options }, {
      documentSelector,
      outputChannel: this.log,
      initializationOptions: () => vscode.workspace.getConfiguration('exprls'),
      synchronize: { configurationSection: 'exprls' },
      middleware: {
        executeCommand: async (name, args, next) => {
          const prompt = this.handlers.prompts[name];
          if (prompt) {
            return prompt(args.slice(0, 2) as Place);
          }
          const result: unknown = await next(name, args);
          if (name === SHOW_STEPS && result) {
            this.handlers.showSteps(args as Place, result as Steps);
          } else if (name === SHOW_CALL && result) {
            this.handlers.showCall((args as Place)[0], result as CallView);
          }
          return result;
        },
      },
    });
    client.registerFeature(showsSteps);
    return client;
  }

  private showState(state: State, version: string): void {
    const isStopped = state !== State.Running && state !== State.Starting;
    this.status.text = isStopped ? 'exprls has stopped' : version;
    this.status.busy = state === State.Starting;
    this.status.severity = isStopped ? vscode.LanguageStatusSeverity.Error : vscode.LanguageStatusSeverity.Information;
    this.status.command = isStopped
      ? { title: 'Restart', command: 'exprls.restart' }
      : { title: 'Show the Log', command: 'exprls.showLog' };
  }

  private async explainFailure(command: string): Promise<void> {
    const message = `exprls cannot run its server "${command}". Install the .vsix that was built for this computer, or set exprls.server.path to the exprls program.`;
    const choice = await vscode.window.showErrorMessage(message, 'Open Settings', 'Show the Log');
    if (choice === 'Open Settings') {
      await vscode.commands.executeCommand('workbench.action.openSettings', 'exprls.server.path');
    } else if (choice) {
      this.showLog();
    }
  }
}

/** Tells the server not to send the steps as a message too. */
const showsSteps: StaticFeature = {
  fillClientCapabilities: (capabilities) => {
    capabilities.experimental = { ...capabilities.experimental, exprlsSteps: true };
  },
  initialize: () => undefined,
  getState: () => ({ kind: 'static' }),
  clear: () => undefined,
};
