// Templates of whole items. VS Code would offer those of a manifest everywhere, also inside formulas.
import * as vscode from "vscode";
import snippets from "../language/snippets.json";

type Completions = vscode.CompletionItem[] | vscode.CompletionList | null | undefined;

/** Adds the templates to the server's completions, where an item may start. */
export function withSnippets(completions: Completions): Completions {
  if (!Array.isArray(completions)) return completions;
  // The server offers this keyword at the start of an item, and nowhere else.
  const keyword = completions.find(
    (item) => item.kind === vscode.CompletionItemKind.Keyword && item.label === "import",
  );
  if (!keyword) return completions;
  const templates = Object.values(snippets).map(({ prefix, body, description }) => {
    const item = new vscode.CompletionItem({ label: prefix, description }, vscode.CompletionItemKind.Snippet);
    item.insertText = new vscode.SnippetString([body].flat().join("\n"));
    if (keyword.range) item.range = keyword.range;
    return item;
  });
  return [...completions, ...templates];
}
