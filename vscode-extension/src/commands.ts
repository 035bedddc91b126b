// The commands of the palette. Those of lenses and actions are the server's, and the language client registers them.
import * as vscode from "vscode";
import type { Checks } from "./checks";
import type { Panel } from "./panel";
import type { Target } from "./protocol";
import type { Server } from "./server";
import { targetAt } from "./subject";

export function registerCommands(
  extension: vscode.Uri,
  server: Server,
  checks: Checks,
  panel: Panel,
): vscode.Disposable {
  const commands: Record<string, () => unknown> = {
    "sid.explainAtCursor": atCursor((target) => {
      panel.show("sid.explain", target);
    }),
    "sid.showExamplesAtCursor": atCursor((target) => {
      panel.show("sid.showExamples", target);
    }),
    "sid.pinPanel": () => {
      panel.setPinned(true);
    },
    "sid.unpinPanel": () => {
      panel.setPinned(false);
    },
    "sid.showTypesAtCursor": atCursor((target) => {
      panel.show("sid.showTypes", target);
    }),
    "sid.checkAgainAtCursor": atCursor((target) => vscode.commands.executeCommand("sid.checkAgain", target)),
    "sid.goToOpenCheck": () => {
      goToOpenCheck(checks);
    },
    "sid.restartServer": () => server.restart(),
    "sid.showLog": () => {
      server.log.show();
    },
    "sid.openExample": () => openExample(extension),
  };
  return vscode.Disposable.from(
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(name, run)),
  );
}

function atCursor(run: (target: Target) => unknown): () => unknown {
  return () => {
    const editor = vscode.window.activeTextEditor;
    return editor && run(targetAt(editor.document, editor.selection.active));
  };
}

function goToOpenCheck(checks: Checks): void {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return;
  const open = checks.of(editor.document)?.checks.filter((check) => check.state !== "holds") ?? [];
  const cursor = editor.document.offsetAt(editor.selection.active);
  const next = open.find((check) => check.offset > cursor) ?? open[0];
  if (!next) return;
  const position = editor.document.positionAt(next.offset);
  editor.selection = new vscode.Selection(position, position);
  editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
}

// An untitled copy, so that the user may change it freely.
async function openExample(extension: vscode.Uri): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extension, "walkthrough", "example.sid"));
  const document = await vscode.workspace.openTextDocument({
    language: "sid",
    content: new TextDecoder().decode(bytes),
  });
  await vscode.window.showTextDocument(document);
}
