// The summary of the active file's checks in the status bar.
import * as vscode from "vscode";
import type { Checks } from "./checks";
import type { Server } from "./server";
import { morePressing, type ShownState, summarise } from "./states";

const codicons: Record<ShownState, string> = {
  fails: "$(close)",
  undecided: "$(question)",
  vacuous: "$(circle-slash)",
  running: "$(loading~spin)",
  pending: "$(circle-outline)",
  holds: "$(check)",
};

export function showStatus(server: Server, checks: Checks): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("checks", vscode.StatusBarAlignment.Left);
  item.name = "sid: Checks";

  function draw(): void {
    const document = vscode.window.activeTextEditor?.document;
    const served = document !== undefined && server.serves(document);
    void vscode.commands.executeCommand("setContext", "sid.servesActiveEditor", served);
    if (!served) {
      item.hide();
      return;
    }
    const known = checks.of(document);
    if (known) {
      const found = known.checks.map((check) => check.state);
      const worst = found.reduce(morePressing, "holds");
      item.text = known.stale ? `${codicons.running} sid: checking` : `${codicons[worst]} sid: ${summarise(found)}`;
      item.tooltip = worst === "holds" ? "The checks of this file" : "Go to the next check that has no tick";
      item.command = "sid.goToOpenCheck";
    } else if (server.status === "stopped") {
      item.text = "$(warning) sid: not running";
      item.tooltip = "Restart the server";
      item.command = "sid.restartServer";
    } else {
      item.text = `${codicons.running} sid: checking`;
      item.tooltip = "Show the server's log";
      item.command = "sid.showLog";
    }
    item.show();
  }

  draw();
  return vscode.Disposable.from(
    item,
    checks.onChanged(draw),
    server.onStatusChanged(draw),
    vscode.window.onDidChangeActiveTextEditor(draw),
    // Choosing a language for a buffer opens it anew.
    vscode.workspace.onDidOpenTextDocument(draw),
  );
}
