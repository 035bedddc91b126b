// The latest verdicts of each open document, kept in place while the user types.
import * as vscode from "vscode";
import type { Position } from "vscode-languageclient";
import { followChanges } from "./offsets";
import type { Verdicts } from "./protocol";
import { type ShownState, shownState } from "./states";

export interface PlacedCheck {
  offset: number;
  /** Of its last character. */
  lastOffset: number;
  state: ShownState;
  summary: string;
}

export interface DocumentChecks {
  checks: readonly PlacedCheck[];
  /** The verdicts are those of an earlier text. */
  stale: boolean;
}

export class Checks implements vscode.Disposable {
  private readonly byDocument = new Map<vscode.TextDocument, { version: number; checks: PlacedCheck[] }>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onChanged = this.changed.event;
  private readonly subscriptions = vscode.Disposable.from(
    this.changed,
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      const known = this.byDocument.get(document);
      if (!known) return;
      for (const check of known.checks) {
        check.offset = followChanges(check.offset, contentChanges);
        check.lastOffset = followChanges(check.lastOffset, contentChanges);
      }
      this.changed.fire();
    }),
    vscode.workspace.onDidCloseTextDocument((document) => {
      if (this.byDocument.delete(document)) this.changed.fire();
    }),
  );

  of(document: vscode.TextDocument): DocumentChecks | undefined {
    const known = this.byDocument.get(document);
    return known && { checks: known.checks, stale: known.version !== document.version };
  }

  /** The check that a cursor is in, or at the end of. */
  at(document: vscode.TextDocument, offset: number): PlacedCheck | undefined {
    return this.of(document)?.checks.findLast((check) => check.offset <= offset && offset <= check.lastOffset + 1);
  }

  receive({ uri, version, checks }: Verdicts): void {
    const document = openDocument(uri);
    // The ranges of an older version would land on the wrong lines; the faded marks stay until the next list.
    if (document?.version !== version) return;
    const placed = checks.map((check) => ({
      offset: offsetIn(document, check.range.start),
      lastOffset: offsetIn(document, check.range.end) - 1,
      state: shownState(check),
      summary: check.summary,
    }));
    this.byDocument.set(document, { version, checks: placed });
    this.changed.fire();
  }

  clear(): void {
    this.byDocument.clear();
    this.changed.fire();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}

export function openDocument(uri: string): vscode.TextDocument | undefined {
  // The server may spell the same URI with other escapes.
  const normal = vscode.Uri.parse(uri).toString();
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === normal);
}

export function offsetIn(document: vscode.TextDocument, { line, character }: Position): number {
  return document.offsetAt(new vscode.Position(line, character));
}
