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

export function capitalised(clause: string): string {
  return clause.charAt(0).toUpperCase() + clause.slice(1);
}

/** An image shrinks to fit the panel until its smallest letters, of 11 pixels, have 9. */
const leastScale = 9 / 11;

export function image(svg: string, description: string): string {
  const width = Number(/^<svg [^>]*?width="(\d+)"/.exec(svg)?.[1] ?? 0);
  // The page's policy allows no style attribute, so an empty element holds the least width.
  const strut = `<svg width="${Math.ceil(width * leastScale)}" height="0"></svg>`;
  return `<figure><img alt="${escape(description)}" src="${svgDataUri(svg)}">${strut}</figure>`;
}
