// The panel beside the text. It keeps explaining one check or predicate while the user edits.
import * as vscode from "vscode";
import { openDocument } from "./checks";
import { followChanges } from "./offsets";
import { explanationPage, messagePage } from "./page";
import type { ExplainCommand, Explanation, Target } from "./protocol";
import type { Server } from "./server";

const typingPauseMilliseconds = 200;

interface Subject {
  command: ExplainCommand;
  document: vscode.TextDocument;
  offset: number;
}

export class Panel implements vscode.Disposable {
  private view: vscode.WebviewPanel | undefined;
  private subject: Subject | undefined;
  private shown: Explanation | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (!this.subject || contentChanges.length === 0 || !server.serves(document)) return;
        if (document === this.subject.document)
          this.subject.offset = followChanges(this.subject.offset, contentChanges);
        // Another file may be one that the subject imports.
        this.invalidate();
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        if (document === this.subject?.document) this.view?.dispose();
      }),
      // New verdicts without an edit: a longer limit, a file changed on disk, or a new server.
      server.onVerdicts(({ uri }) => {
        if (this.subject && !this.request && openDocument(uri) === this.subject.document) this.refreshSoon();
      }),
      server.onStatusChanged(() => {
        if (this.subject) this.invalidate();
      }),
    );
  }

  show(command: ExplainCommand, { uri, position }: Target): void {
    const document = openDocument(uri);
    if (!document) return;
    this.subject = {
      command,
      document,
      offset: document.offsetAt(new vscode.Position(position.line, position.character)),
    };
    this.view ??= this.createView();
    this.view.title = command === "sid.explain" ? "Explanation" : "Types";
    this.view.reveal(this.view.viewColumn, true);
    this.display("Working…");
    void this.refresh();
  }

  dispose(): void {
    this.subscriptions.dispose();
    this.view?.dispose();
  }

  private createView(): vscode.WebviewPanel {
    const view = vscode.window.createWebviewPanel(
      "sid.explanation",
      "Explanation",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: false, enableFindWidget: true, localResourceRoots: [] },
    );
    view.onDidDispose(() => {
      this.cancel();
      this.view = this.subject = this.shown = undefined;
    });
    return view;
  }

  private invalidate(): void {
    if (this.view && this.shown) this.view.webview.html = explanationPage(this.shown, true);
    this.refreshSoon();
  }

  private refreshSoon(): void {
    this.cancel();
    this.timer = setTimeout(() => void this.refresh(), typingPauseMilliseconds);
  }

  private async refresh(): Promise<void> {
    this.cancel();
    if (!this.subject) return;
    const { command, document, offset } = this.subject;
    const request = new vscode.CancellationTokenSource();
    this.request = request;
    let content: Explanation | string;
    try {
      const explanation = await this.server.explain(
        command,
        targetAt(document, document.positionAt(offset)),
        request.token,
      );
      content = explanation ?? "There is no check or predicate here. Put the cursor on one, and ask again.";
    } catch (error) {
      content = error instanceof Error ? error.message : String(error);
    }
    if (this.request !== request) return;
    this.request = undefined;
    this.display(content);
  }

  private display(content: Explanation | string): void {
    this.shown = typeof content === "string" ? undefined : content;
    if (this.view)
      this.view.webview.html = typeof content === "string" ? messagePage(content) : explanationPage(content, false);
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.request?.cancel();
    this.request = undefined;
  }
}

export function targetAt(document: vscode.TextDocument, { line, character }: vscode.Position): Target {
  return { uri: document.uri.toString(), position: { line, character } };
}
