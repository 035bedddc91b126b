// The panel's HTML. It has no script, and all that comes from the user's text is escaped or inside an image.
import { createHash } from "node:crypto";
import type { Explanation } from "./protocol";
import { svgDataUri } from "./svg";

const style = `
body { padding: 0 20px 20px; }
h1 { font-size: 1.3em; font-weight: 600; overflow-wrap: anywhere; }
img { max-width: 100%; border-radius: 4px; }
pre {
  font-family: var(--vscode-editor-font-family);
  font-size: var(--vscode-editor-font-size);
  line-height: 1.35;
  white-space: pre-wrap;
}
pre.drawing { white-space: pre; overflow-x: auto; }
pre code { padding: 0; background: none; }
.stale { opacity: 0.4; }
`;
const styleHash = createHash("sha256").update(style).digest("base64");
const policy = `default-src 'none'; img-src data:; style-src 'sha256-${styleHash}'; base-uri 'none'; form-action 'none'`;

export function explanationPage({ title, text, svg }: Explanation, stale: boolean): string {
  const picture = svg === null ? "" : `<img alt="The heap that is described below" src="${svgDataUri(svg)}">`;
  const parts = text.split(/\n{2,}/);
  // The picture goes under the words that introduce the heap, or else first.
  const place = parts.findIndex((part) => /\bcells?:$/.test(part)) + 1;
  const body = parts.map(block).toSpliced(place, 0, picture).join("");
  return page(`<main class="${stale ? "stale" : "current"}"><h1>${escape(title)}</h1>${body}</main>`);
}

export function messagePage(message: string): string {
  return page(`<main><p>${escape(message)}</p></main>`);
}

/** The server's text is paragraphs of prose, with formulas and drawings indented. Only drawings must not wrap. */
function block(text: string): string {
  const html = escape(text).replace(/`([^`\n]+)`/g, "<code>$1</code>");
  if (text.includes("▶")) return `<pre class="drawing">${html}</pre>`;
  return /^ /m.test(text) ? `<pre>${html}</pre>` : `<p>${html}</p>`;
}

function page(body: string): string {
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<style>${style}</style>
</head>
<body>${body}</body>
</html>`;
}

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
