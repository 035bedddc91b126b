// A mark beside each check.
import * as vscode from "vscode";
import type { Checks } from "./checks";
import { icon, morePressing, type ShownState, states } from "./states";
import { svgDataUri } from "./svg";

export function showGutterMarks(checks: Checks): vscode.Disposable {
  const marks = states.flatMap((state) =>
    [false, true].map((stale) => {
      const gutterIconPath = vscode.Uri.parse(svgDataUri(icon(state, stale)));
      const decoration = vscode.window.createTextEditorDecorationType({ gutterIconPath, gutterIconSize: "85%" });
      return { state, stale, decoration };
    }),
  );

  function draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const known = checks.of(editor.document);
      const byLine = new Map<number, ShownState>();
      for (const { offset, state } of known?.checks ?? []) {
        const { line } = editor.document.positionAt(offset);
        byLine.set(line, morePressing(state, byLine.get(line) ?? state));
      }
      for (const mark of marks) {
        const lines = mark.stale === known?.stale ? [...byLine].filter(([, state]) => state === mark.state) : [];
        editor.setDecorations(
          mark.decoration,
          lines.map(([line]) => new vscode.Range(line, 0, line, 0)),
        );
      }
    }
  }

  return vscode.Disposable.from(
    checks.onChanged(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
    ...marks.map((mark) => mark.decoration),
  );
}
