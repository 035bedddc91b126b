// The panel beside the text. It explains what the cursor is on, or what it was pinned to, while the user edits.
import * as vscode from "vscode";
import { type Checks, offsetIn, openDocument } from "./checks";
import { explanationPage, messagePage } from "./page";
import { citedRules, ruleCommand } from "./proof";
import type { ExplainCommand, Explanation, Target } from "./protocol";
import { RuleVisit } from "./ruleVisit";
import type { Server } from "./server";
import { type SavedSubject, Subject } from "./subject";

const typingPauseMilliseconds = 200;
/** A quicker answer replaces the last one without a fade between them. */
const patienceMilliseconds = 300;

const titles: Record<ExplainCommand, string> = {
  "sid.explain": "Explanation",
  "sid.showExamples": "Examples",
  "sid.showTypes": "Types",
};

const viewType = "sid.explanation";
const working = "Working…";

interface SavedPanel {
  subject: SavedSubject;
  pinned: boolean;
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
  /** An edit has just deleted the subject or may have restored it. Where that leaves the cursor is not the user's choice. */
  private isCursorDisplaced = false;
  private visit: RuleVisit | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly checks: Checks,
    private readonly storage: vscode.Memento,
  ) {
    this.subscriptions = vscode.Disposable.from(
      vscode.window.registerWebviewPanelSerializer(viewType, {
        deserializeWebviewPanel: (view) => {
          this.restore(view);
          return Promise.resolve();
        },
      }),
      vscode.commands.registerCommand(ruleCommand, (position: unknown) => this.visitRule(position)),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (!this.subject || contentChanges.length === 0 || !server.serves(document)) return;
        for (const place of [this.subject, this.candidate]) place?.followEdit(document, contentChanges);
        this.isCursorDisplaced = this.subject.isIn(document) && this.subject.offset === undefined;
        // Another file may be one that the subject imports.
        this.invalidate();
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        if (this.candidate?.isIn(document)) this.candidate = undefined;
        this.subject?.followClosing(document);
      }),
      vscode.workspace.onDidRenameFiles(({ files }) => {
        for (const { oldUri, newUri } of files) this.subject?.followRenaming(oldUri, newUri);
        if (this.subject) this.invalidate();
      }),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        this.follow(textEditor);
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        // The focus also comes back after a click on a lens or in the panel, with the cursor where it was.
        if (!this.subject?.isIn(editor?.document)) this.follow(editor);
      }),
      // New verdicts without an edit: a longer limit, a file changed on disk, or a new server.
      server.onVerdicts(({ uri }) => {
        if (!this.request && this.subject?.isIn(openDocument(uri))) this.refreshSoon();
      }),
      server.onStatusChanged(() => {
        if (this.subject) this.invalidate();
      }),
    );
  }

  show(command: ExplainCommand, { uri, position }: Target): void {
    const document = openDocument(uri);
    if (!document) return;
    this.subject = Subject.at(command, document, offsetIn(document, position));
    this.candidate = undefined;
    if (command !== "sid.explain") this.predicateCommand = command;
    const view = this.view ?? this.adopt(createView());
    view.reveal(view.viewColumn, true);
    // The hover whose link was clicked would cover the panel. An older VS Code lacks this command.
    vscode.commands.executeCommand("editor.action.hideHover").then(undefined, () => undefined);
    this.content = working;
    this.draw();
    void this.refresh();
  }

  setPinned(pinned: boolean): void {
    this.markPinned(pinned);
    if (pinned && this.candidate) {
      this.candidate = undefined;
      this.refreshSoon();
    }
    this.draw();
    this.follow(vscode.window.activeTextEditor);
  }

  /** The view stays, for VS Code to restore. */
  dispose(): void {
    this.subscriptions.dispose();
    this.cancel();
  }

  private async visitRule(position: unknown): Promise<void> {
    const outline = typeof this.content !== "string" && "outline" in this.content && this.content.outline;
    const rule = outline && typeof position === "number" && citedRules(outline)[position];
    if (!rule) return;
    this.visit = new RuleVisit(rule);
    await this.visit.go(this.view?.viewColumn);
  }

  private markPinned(pinned: boolean): void {
    this.pinned = pinned;
    void vscode.commands.executeCommand("setContext", "sid.panelIsPinned", pinned);
  }

  private restore(view: vscode.WebviewPanel): void {
    const saved = this.storage.get<SavedPanel>(viewType);
    // VS Code restores a hidden tab only when it is shown, and by then there may be a new panel.
    if (this.view || !saved) {
      view.dispose();
      return;
    }
    this.adopt(view);
    this.subject = Subject.restored(saved.subject);
    this.markPinned(saved.pinned);
    this.content = working;
    this.draw();
    void this.refresh();
  }

  private adopt(view: vscode.WebviewPanel): vscode.WebviewPanel {
    this.view = view;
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
    if (!this.subject || this.pinned || this.isCursorDisplaced) return;
    if (!editor || !this.server.serves(editor.document)) return;
    if (this.visit?.explainsCursorOf(editor)) return;
    this.visit = undefined;
    const { document } = editor;
    // A selected line ends where the next item starts.
    const cursor = document.offsetAt(editor.selection.start);
    // A cursor that passes over a call in a check is still in that check.
    const check = this.checks.at(document, cursor);
    const next = Subject.at(check ? "sid.explain" : this.predicateCommand, document, check?.offset ?? cursor);
    const latest = this.candidate ?? this.subject;
    if (latest.isIn(document) && latest.offset === next.offset) return;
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
    this.isCursorDisplaced = false;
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
    this.content =
      answer ??
      (asked.isIdentified
        ? "What this explained is no longer in the file. It is shown again when it comes back."
        : "There is no check or predicate here. Put the cursor on one.");
    this.stale = false;
    this.draw();
  }

  /** A failure is given as its message. */
  private async ask(subject: Subject, token: vscode.CancellationToken): Promise<Explanation | string | null> {
    try {
      const document = await subject.document();
      // A change of the status asks again.
      if (this.server.status === "starting") return working;
      const target = subject.targetIn(document);
      const explanation = target ? await this.server.explain(subject.command, target, token) : null;
      if (explanation && !token.isCancellationRequested) subject.update(document, explanation);
      return explanation;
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
    const isOfCheck = typeof content !== "string" && "kind" in content && content.kind === "check";
    view.title = titles[isOfCheck ? "sid.explain" : subject.command];
    if (!stale) void this.storage.update(viewType, { subject: subject.saved, pinned } satisfies SavedPanel);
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

function createView(): vscode.WebviewPanel {
  return vscode.window.createWebviewPanel(
    viewType,
    "Explanation",
    { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
    {
      enableScripts: false,
      enableCommandUris: ["sid.pinPanel", "sid.unpinPanel", ruleCommand],
      enableFindWidget: true,
      localResourceRoots: [],
    },
  );
}
