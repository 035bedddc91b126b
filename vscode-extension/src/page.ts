// The panel's HTML. It has no script, and all that comes from the user's text is escaped or inside an image.
import { createHash } from "node:crypto";
import { escape } from "./html";
import type { Explanation } from "./protocol";
import { sections } from "./sections";

export interface PanelState {
  /** What is shown belongs to an earlier text, or an earlier place of the cursor. */
  stale: boolean;
  pinned: boolean;
}

const style = `
body { padding: 0 20px 20px; }
h1 { font-size: 1.3em; font-weight: 600; overflow-wrap: anywhere; }
h2 { font-size: 1em; font-weight: 600; margin: 1.4em 0 0.5em; }
nav { float: right; margin: 0.3em 0 0 1em; }
ul { margin: 0.4em 0; padding-left: 1.6em; }
li { margin: 0.25em 0; }
summary { cursor: pointer; margin: 0.25em 0; }
code { font-family: var(--vscode-editor-font-family); }
.gallery { display: flex; flex-wrap: wrap; align-items: flex-start; gap: 10px; overflow-x: auto; }
figure { margin: 0; }
figure > * { display: block; }
img { max-width: 100%; border-radius: 4px; }
pre {
  font-family: var(--vscode-editor-font-family);
  font-size: var(--vscode-editor-font-size);
  line-height: 1.35;
  white-space: pre-wrap;
}
pre.drawing { white-space: pre; overflow-x: auto; }
.holds { color: var(--vscode-testing-iconPassed); }
.fails { color: var(--vscode-editorError-foreground); }
.vacuous, .undecided { color: var(--vscode-editorWarning-foreground); }
.note { color: var(--vscode-descriptionForeground); }
.badge { padding: 1px 8px; margin-right: 0.3em; border: 1px solid; border-radius: 10px; font-weight: 600; white-space: nowrap; }
.unchecked { border-style: dashed; color: var(--vscode-editorWarning-foreground); }
.gist, .proof { line-height: 1.6; overflow-wrap: anywhere; }
.proof { margin: 0.6em 0; padding-left: 0.8em; border-left: 3px solid var(--vscode-textBlockQuote-border); }
.proof ol { list-style: none; margin: 0; padding-left: 1.2em; }
.proof > ol:first-child { padding-left: 0; }
.proof li { margin: 0.45em 0; }
.proof code { padding: 0 2px; }
.rule { font-size: 0.85em; white-space: nowrap; }
.stale { opacity: 0.4; }
`;
const styleHash = createHash("sha256").update(style).digest("base64");
const policy = `default-src 'none'; img-src data:; style-src 'sha256-${styleHash}'; base-uri 'none'; form-action 'none'`;

export function explanationPage(explanation: Explanation, state: PanelState): string {
  return page(`<h1>${escape(explanation.title)}</h1>${sections(explanation)}`, state);
}

export function messagePage(message: string, state: PanelState): string {
  return page(`<p>${escape(message)}</p>`, state);
}

function page(content: string, { stale, pinned }: PanelState): string {
  const pin = pinned
    ? '<a href="command:sid.unpinPanel" title="Follow the cursor again">Unpin</a>'
    : '<a href="command:sid.pinPanel" title="Stay on this when the cursor moves">Pin</a>';
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<style>${style}</style>
</head>
<body><main class="${stale ? "stale" : "current"}"><nav>${pin}</nav>${content}</main></body>
</html>`;
}
