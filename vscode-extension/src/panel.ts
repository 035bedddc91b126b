// The panel beside the text. It explains what the cursor is on, or what it was pinned to, while the user edits.
import * as vscode from "vscode";
import { type Checks, offsetIn, openDocument } from "./checks";
import { followChanges } from "./offsets";
import { explanationPage, messagePage } from "./page";
import type { ExplainCommand, Explanation, Target } from "./protocol";
import type { Server } from "./server";

const typingPauseMilliseconds = 200;
/** A quicker answer replaces the last one without a fade between them. */
const patienceMilliseconds = 300;

const titles: Record<ExplainCommand, string> = {
  "sid.explain": "Explanation",
  "sid.showExamples": "Examples",
  "sid.showTypes": "Types",
};

interface Subject {
  command: ExplainCommand;
  document: vscode.TextDocument;
  offset: number;
}

export class Panel implements vscode.Disposable {
  private view: vscode.WebviewPanel | undefined;
  private subject: Subject | undefined;
  /** Where the cursor has gone. It becomes the subject if there is something to explain. */
  private candidate: Subject | undefined;
  /** What the user last asked of a predicate. */
  private predicateCommand: ExplainCommand = "sid.showExamples";
  private content: Explanation | string = "";
  private stale = false;
  private pinned = false;
  private request: vscode.CancellationTokenSource | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly checks: Checks,
  ) {
    this.subscriptions = vscode.Disposable.from(
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (!this.subject || contentChanges.length === 0 || !server.serves(document)) return;
        for (const place of [this.subject, this.candidate])
          if (place?.document === document) place.offset = followChanges(place.offset, contentChanges);
        // Another file may be one that the subject imports.
        this.invalidate();
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        if (document === this.candidate?.document) this.candidate = undefined;
        if (document === this.subject?.document) this.view?.dispose();
      }),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        this.follow(textEditor);
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        // The focus also comes back after a click on a lens or in the panel, with the cursor where it was.
        if (editor?.document !== this.subject?.document) this.follow(editor);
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
    this.subject = { command, document, offset: offsetIn(document, position) };
    this.candidate = undefined;
    if (command !== "sid.explain") this.predicateCommand = command;
    this.view ??= this.createView();
    this.view.reveal(this.view.viewColumn, true);
    this.content = "Working…";
    this.draw();
    void this.refresh();
  }

  setPinned(pinned: boolean): void {
    this.pinned = pinned;
    void vscode.commands.executeCommand("setContext", "sid.panelIsPinned", pinned);
    if (pinned && this.candidate) {
      this.candidate = undefined;
      this.refreshSoon();
    }
    this.draw();
    this.follow(vscode.window.activeTextEditor);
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
      {
        enableScripts: false,
        enableCommandUris: ["sid.pinPanel", "sid.unpinPanel"],
        enableFindWidget: true,
        localResourceRoots: [],
      },
    );
    void vscode.commands.executeCommand("setContext", "sid.panelIsOpen", true);
    view.onDidDispose(() => {
      this.cancel();
      this.view = this.subject = this.candidate = undefined;
      this.setPinned(false);
      void vscode.commands.executeCommand("setContext", "sid.panelIsOpen", false);
    });
    return view;
  }

  private follow(editor: vscode.TextEditor | undefined): void {
    if (!this.subject || this.pinned || !editor || !this.server.serves(editor.document)) return;
    const { document } = editor;
    const cursor = document.offsetAt(editor.selection.active);
    // A cursor that passes over a call in a check is still in that check.
    const check = this.checks.at(document, cursor);
    const next: Subject = check
      ? { command: "sid.explain", document, offset: check.offset }
      : { command: this.predicateCommand, document, offset: cursor };
    const latest = this.candidate ?? this.subject;
    if (latest.document === document && latest.offset === next.offset) return;
    this.candidate = next;
    this.refreshSoon();
  }

  private invalidate(): void {
    this.fade();
    this.refreshSoon();
  }

  private refreshSoon(): void {
    this.cancel();
    this.timer = setTimeout(() => void this.refresh(), typingPauseMilliseconds);
  }

  private async refresh(): Promise<void> {
    this.cancel();
    const asked = this.candidate ?? this.subject;
    if (!asked) return;
    const request = new vscode.CancellationTokenSource();
    this.request = request;
    if (this.candidate)
      this.timer = setTimeout(() => {
        this.fade();
      }, patienceMilliseconds);
    const answer = await this.ask(asked, request.token);
    if (this.request !== request) return;
    clearTimeout(this.timer);
    this.request = undefined;
    const wasFollowing = this.candidate !== undefined;
    this.candidate = undefined;
    if (answer === null && wasFollowing) {
      // Between items, the last subject stays.
      if (this.stale) await this.refresh();
      return;
    }
    this.subject = asked;
    this.content = answer ?? "There is no check or predicate here. Put the cursor on one.";
    this.stale = false;
    this.draw();
  }

  /** A failure is given as its message. */
  private async ask(
    { command, document, offset }: Subject,
    token: vscode.CancellationToken,
  ): Promise<Explanation | string | null> {
    try {
      return await this.server.explain(command, targetAt(document, document.positionAt(offset)), token);
    } catch (error) {
      return error instanceof Error ? error.message : String(error);
    }
  }

  private fade(): void {
    this.stale = true;
    this.draw();
  }

  private draw(): void {
    const { view, subject, content, stale, pinned } = this;
    if (!view || !subject) return;
    view.title = titles[subject.command];
    view.webview.html =
      typeof content === "string"
        ? messagePage(content, { stale, pinned })
        : explanationPage(content, { stale, pinned });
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
