// A visit to a rule that a proof cites. It moves the cursor, but the reader wants the proof to stay.
import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";

export class RuleVisit {
  private readonly uri: vscode.Uri;
  private readonly range: vscode.Range;
  private hasArrived = false;

  constructor({ uri, range: { start, end } }: Location) {
    this.uri = vscode.Uri.parse(uri);
    this.range = new vscode.Range(start.line, start.character, end.line, end.character);
  }

  /** Selects the rule in an editor that does not cover the panel. */
  async go(panelColumn: vscode.ViewColumn | undefined): Promise<void> {
    const editors = vscode.window.visibleTextEditors;
    const editor = editors.find((each) => this.isIn(each)) ?? editors.find((each) => each.viewColumn !== undefined);
    const elsewhere = panelColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
    // A preview would take the place of the check's own tab, if that is a preview too.
    const options = { viewColumn: editor?.viewColumn ?? elsewhere, selection: this.range, preview: false };
    try {
      await vscode.window.showTextDocument(this.uri, options);
    } finally {
      this.hasArrived = true;
    }
  }

  /** Whether the cursor of this editor is where the visit has put it. */
  explainsCursorOf(editor: vscode.TextEditor): boolean {
    return !this.hasArrived || (this.isIn(editor) && this.range.contains(editor.selection));
  }

  private isIn(editor: vscode.TextEditor): boolean {
    return editor.document.uri.toString() === this.uri.toString();
  }
}
