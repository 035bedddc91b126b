// The life of the server's process: it starts with the first file that needs it, open or in the workspace.
import * as vscode from "vscode";
import {
  type ClientCapabilities,
  DidChangeConfigurationNotification,
  ExecuteCommandRequest,
  LanguageClient,
  type LanguageClientOptions,
  RevealOutputChannelOn,
  State,
} from "vscode-languageclient/node";
import { chooseExecutable, diagnose } from "./executable";
import { linkedCommand, withPanelLink } from "./panelLink";
import { type ExplainCommand, type Explanation, isExplainCommand, type Target, type Verdicts } from "./protocol";
import { withSnippets } from "./snippets";
import { targetAt } from "./subject";

export type Status = "starting" | "running" | "stopped";

const statuses: Record<State, Status> = {
  [State.Starting]: "starting",
  [State.Running]: "running",
  [State.Stopped]: "stopped",
};

export class Server implements vscode.Disposable {
  private readonly verdicts = new vscode.EventEmitter<Verdicts>();
  private readonly statusChanged = new vscode.EventEmitter<void>();
  private readonly explanationWanted = new vscode.EventEmitter<{ command: ExplainCommand; target: Target }>();
  readonly onVerdicts = this.verdicts.event;
  readonly onStatusChanged = this.statusChanged.event;
  readonly onExplanationWanted = this.explanationWanted.event;
  readonly log = vscode.window.createOutputChannel("sid");
  status: Status = "starting";
  private client: LanguageClient | undefined;
  private wanted = false;
  // Starts and stops wait for each other, or two servers could run.
  private transition: Promise<void> = Promise.resolve();

  constructor(private readonly extensionFolder: string) {}

  serves(document: vscode.TextDocument): boolean {
    return vscode.languages.match(documentSelector(), document) > 0;
  }

  startIfNeeded(): void {
    if (!this.wanted && vscode.workspace.textDocuments.some((document) => this.serves(document))) void this.restart();
  }

  /** A file may be renamed before any is opened, and its importers must follow it. */
  async startForWorkspace(): Promise<void> {
    const found = await vscode.workspace.findFiles("**/*.sid", undefined, 1);
    if (found.length > 0 && !this.wanted) await this.restart();
  }

  /** Applies a change in how the server is launched. */
  relaunch(): void {
    if (this.wanted) void this.restart();
    else this.startIfNeeded();
  }

  restart(): Promise<void> {
    this.wanted = true;
    this.transition = this.stop().then(() => this.start());
    return this.transition;
  }

  stop(): Promise<void> {
    this.transition = this.transition.then(async () => {
      const client = this.client;
      this.client = undefined;
      try {
        await client?.dispose();
      } catch (error) {
        this.log.appendLine(`The server did not stop cleanly: ${String(error)}`);
      }
    });
    return this.transition;
  }

  async sendSettings(): Promise<void> {
    if (this.status !== "running") return;
    await this.client?.sendNotification(DidChangeConfigurationNotification.type, {
      settings: { sid: serverSettings() },
    });
  }

  async explain(command: ExplainCommand, target: Target, token: vscode.CancellationToken): Promise<Explanation | null> {
    if (!this.client || this.status !== "running")
      throw new Error('The server is not running. Try "sid: Restart Server".');
    const request = { command, arguments: [target] };
    return (await this.client.sendRequest(ExecuteCommandRequest.type, request, token)) as Explanation | null;
  }

  dispose(): void {
    for (const part of [this.verdicts, this.statusChanged, this.explanationWanted, this.log]) part.dispose();
  }

  private async start(): Promise<void> {
    this.setStatus("starting");
    const executable = chooseExecutable({
      setting: settings().get<string | null>("server.path") ?? "",
      trusted: vscode.workspace.isTrusted,
      extensionFolder: this.extensionFolder,
      workspaceFolder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
    });
    const problem = await diagnose(executable);
    if (problem !== undefined) {
      void this.reportFailure(problem);
      return;
    }
    this.log.appendLine(`Starting ${executable.command}`);
    // The client copies the server's standard error, where the log goes, to the output channel.
    const launch = { command: executable.command, args: ["lsp"], options: { env: environment() } };
    const client = new LanguageClient("sid", "sid", launch, this.options());
    client.registerFeature({
      fillClientCapabilities(capabilities: ClientCapabilities): void {
        capabilities.experimental = { sid: { verdicts: true, images: true, panels: true, smallHovers: true } };
      },
      initialize: () => undefined,
      getState: () => ({ kind: "static" }),
      clear: () => undefined,
    });
    client.onNotification("sid/verdicts", (verdicts: Verdicts) => {
      this.verdicts.fire(verdicts);
    });
    client.onDidChangeState(({ newState }) => {
      this.setStatus(statuses[newState]);
    });
    this.client = client;
    try {
      await client.start();
    } catch (error) {
      void this.reportFailure(
        `The sid server did not start (${String(error)}). See its log, or check sid.server.path.`,
      );
    }
  }

  private options(): LanguageClientOptions {
    return {
      documentSelector: documentSelector(),
      outputChannel: this.log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      initializationOptions: serverSettings,
      middleware: {
        provideCompletionItem: async (document, position, context, token, next) =>
          withSnippets(await next(document, position, context, token)),
        provideHover: async (document, position, token, next) => {
          const hover = await next(document, position, token);
          for (const part of hover?.contents ?? []) {
            if (!(part instanceof vscode.MarkdownString)) continue;
            part.value = withPanelLink(part.value, targetAt(document, position));
            part.isTrusted = { enabledCommands: [linkedCommand] };
          }
          return hover;
        },
        executeCommand: (command, parameters, next): unknown => {
          if (!isExplainCommand(command)) return next(command, parameters);
          this.explanationWanted.fire({ command, target: parameters[0] as Target });
          return undefined;
        },
      },
    };
  }

  private setStatus(status: Status): void {
    this.status = status;
    this.statusChanged.fire();
  }

  private async reportFailure(message: string): Promise<void> {
    this.setStatus("stopped");
    this.log.appendLine(message);
    const choice = await vscode.window.showErrorMessage(message, "Open Setting", "Show Log", "Try Again");
    if (choice === "Open Setting")
      await vscode.commands.executeCommand("workbench.action.openSettings", "sid.server.path");
    if (choice === "Show Log") this.log.show();
    if (choice === "Try Again") await this.restart();
  }
}

function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("sid");
}

function environment(): NodeJS.ProcessEnv {
  const log = settings().get<string | null>("server.log");
  return log ? { ...process.env, SID_LOG: log } : process.env;
}

function serverSettings(): Record<string, unknown> {
  return Object.fromEntries(["timeout", "strict", "checks"].map((name) => [name, settings().get(name)]));
}

// Other schemes, such as the old side of a diff, would report each problem twice.
function documentSelector(): ({ scheme: string; language: string } | { scheme: string; pattern: string })[] {
  const smtLib = settings().get<boolean>("smt2.enable") ? [{ scheme: "file", pattern: "**/*.[sS][mM][tT]2" }] : [];
  return [{ scheme: "file", language: "sid" }, { scheme: "untitled", language: "sid" }, ...smtLib];
}
