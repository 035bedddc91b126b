// The link from a hover's picture, which may show only a part of the heap, to the panel.
import type { ExplainCommand, Target } from "./protocol";

/** For a check it is the same as `sid.explain`. It is the only command that a hover may run. */
export const linkedCommand: ExplainCommand = "sid.showExamples";

/** The image and its caption. A subformula's image has another description, as no panel shows it. */
const figure = /^!\[the heap\]\(data:image\/svg\+xml;base64,.*$/m;

export function withPanelLink(markdown: string, target: Target): string {
  // A bracket would end the link.
  const query = encodeURIComponent(encodeURIComponent(JSON.stringify([target])))
    .replaceAll("(", "%28")
    .replaceAll(")", "%29");
  const link = `[Open panel](command:${linkedCommand}?${query} "Show the whole heap beside the text")`;
  return markdown.replace(figure, (line) => `${line} · ${link}`);
}
