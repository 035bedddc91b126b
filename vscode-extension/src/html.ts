// Pieces of HTML. Each takes text as it came from the server, and escapes it.
import { svgDataUri } from "./svg";

export function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function code(text: string): string {
  return `<code>${escape(text)}</code>`;
}

/** A sentence in which backticks mark code. */
export function prose(text: string): string {
  return escape(text).replace(/`([^`\n]+)`/g, "<code>$1</code>");
}

export function image(svg: string, description: string): string {
  return `<img alt="${escape(description)}" src="${svgDataUri(svg)}">`;
}
