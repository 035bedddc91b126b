// The cause of a failed check, at the end of its line.
import * as vscode from "vscode";
import type { Checks } from "./checks";

export function showCauses(checks: Checks): vscode.Disposable {
  const decorationIn = (colour: string): vscode.TextEditorDecorationType =>
    vscode.window.createTextEditorDecorationType({
      isWholeLine: true,
      after: { color: new vscode.ThemeColor(colour), fontStyle: "italic", margin: "0 0 0 1ch" },
    });
  const [current, stale] = [decorationIn("editorError.foreground"), decorationIn("disabledForeground")];

  function draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const known = checks.of(editor.document);
      const failed = known?.checks.filter((check) => check.state === "fails") ?? [];
      const causes = failed.map(({ lastOffset, summary }): vscode.DecorationOptions => {
        const { end } = editor.document.lineAt(editor.document.positionAt(lastOffset)).range;
        return { range: new vscode.Range(end, end), renderOptions: { after: { contentText: summary } } };
      });
      editor.setDecorations(current, known?.stale ? [] : causes);
      editor.setDecorations(stale, known?.stale ? causes : []);
    }
  }

  return vscode.Disposable.from(
    checks.onChanged(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
    current,
    stale,
  );
}
