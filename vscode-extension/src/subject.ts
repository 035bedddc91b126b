// What the panel explains. The server finds it again by its identity, so no other item can take its place.
import * as vscode from "vscode";
import { offsetIn, openDocument } from "./checks";
import { type Change, followSpan, type Span } from "./offsets";
import type { ExplainCommand, Explanation, Target } from "./protocol";

/** What outlasts a reload of the window. */
export interface SavedSubject {
  command: ExplainCommand;
  uri: string;
  identity: unknown;
}

export class Subject {
  /** Where its text is. There is none once that text is deleted, or its document closed. */
  private anchor: Span | undefined;
  private identity: unknown;

  private constructor(
    readonly command: ExplainCommand,
    private uri: string,
  ) {}

  static at(command: ExplainCommand, document: vscode.TextDocument, offset: number): Subject {
    const subject = new Subject(command, document.uri.toString());
    subject.anchor = { start: offset, end: offset + 1 };
    return subject;
  }

  static restored({ command, uri, identity }: SavedSubject): Subject {
    const subject = new Subject(command, uri);
    subject.identity = identity;
    return subject;
  }

  get saved(): SavedSubject {
    return { command: this.command, uri: this.uri, identity: this.identity };
  }

  /** Where its text starts, if that is known. */
  get offset(): number | undefined {
    return this.anchor?.start;
  }

  get isIdentified(): boolean {
    return this.identity !== undefined;
  }

  isIn(document: vscode.TextDocument | undefined): boolean {
    return document?.uri.toString() === this.uri;
  }

  followEdit(document: vscode.TextDocument, changes: readonly Change[]): void {
    if (this.isIn(document)) this.anchor &&= followSpan(this.anchor, changes);
  }

  followClosing(document: vscode.TextDocument): void {
    if (this.isIn(document)) this.anchor = undefined;
  }

  /** Of its file, or of a folder above it. */
  followRenaming(oldUri: vscode.Uri, newUri: vscode.Uri): void {
    const old = oldUri.toString();
    if (`${this.uri}/`.startsWith(`${old}/`)) this.uri = newUri.toString() + this.uri.slice(old.length);
  }

  /** A file whose tab is closed is opened again, with no tab. */
  async document(): Promise<vscode.TextDocument> {
    const [open, uri] = [openDocument(this.uri), vscode.Uri.parse(this.uri)];
    if (open) return open;
    if (uri.scheme === "untitled") throw new Error("The text that this explained has been closed.");
    return vscode.workspace.openTextDocument(uri);
  }

  /** `undefined` if it was deleted before the server said what it is. */
  targetIn(document: vscode.TextDocument): Target | undefined {
    const { anchor, identity } = this;
    if (!anchor && !this.isIdentified) return undefined;
    const start = targetAt(document, document.positionAt(anchor?.start ?? 0));
    const end = anchor && targetAt(document, document.positionAt(anchor.end));
    return { ...start, identity, anchor: end && { start: start.position, end: end.position } };
  }

  /** Takes over what the server has just said of it. */
  update(document: vscode.TextDocument, { identity, anchor }: Explanation): void {
    if (identity === undefined) return;
    this.identity = identity;
    this.anchor = anchor ? { start: offsetIn(document, anchor.start), end: offsetIn(document, anchor.end) } : undefined;
  }
}

export function targetAt(document: vscode.TextDocument, { line, character }: vscode.Position): Target {
  return { uri: document.uri.toString(), position: { line, character } };
}
