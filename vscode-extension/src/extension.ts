import * as vscode from "vscode";
import { showCauses } from "./causes";
import { Checks } from "./checks";
import { registerCommands } from "./commands";
import { showGutterMarks } from "./gutter";
import { Panel } from "./panel";
import { Server } from "./server";
import { showStatus } from "./status";

let activeServer: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = new Server(context.extensionPath);
  const checks = new Checks();
  const panel = new Panel(server, checks, context.workspaceState);
  context.subscriptions.push(
    server,
    checks,
    panel,
    showGutterMarks(checks),
    showCauses(checks),
    showStatus(server, checks),
    registerCommands(context.extensionUri, server, checks, panel),
    server.onVerdicts((verdicts) => {
      checks.receive(verdicts);
    }),
    server.onStatusChanged(() => {
      if (server.status !== "running") checks.clear();
    }),
    server.onExplanationWanted(({ command, target }) => {
      panel.show(command, target);
    }),
    vscode.workspace.onDidOpenTextDocument(() => {
      server.startIfNeeded();
    }),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("sid.server") || change.affectsConfiguration("sid.smt2")) server.relaunch();
      else if (change.affectsConfiguration("sid")) void server.sendSettings();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => {
      server.relaunch();
    }),
  );
  activeServer = server;
  server.startIfNeeded();
  void server.startForWorkspace();
}

export async function deactivate(): Promise<void> {
  await activeServer?.stop();
}
