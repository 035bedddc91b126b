// A proof and its gist, as HTML.
import { unescape } from "node:querystring";
import type { Location } from "vscode-languageclient";
import { capitalised, escape, prose } from "./html";
import type { CheckExplanation, Outline, ProofLine } from "./protocol";

/** Its argument is a position in `citedRules`, so the page can name no place that the server did not send. */
export const ruleCommand = "sid.showCitedRule";

export function citedRules({ lemmas, lines }: Outline): Location[] {
  const within = (line: ProofLine): Location[] => [...(line.rule ? [line.rule] : []), ...line.lines.flatMap(within)];
  return [...lemmas.flatMap((lemma) => lemma.lines), ...lines].flatMap(within);
}

// They differ in word, sign and border, for those who cannot tell the colours apart. Neither has a tick, which is
// the mark of a claim that holds: a counterexample can be checked too.
const badges = {
  checked: '<span class="badge checked">Checked</span> ',
  unchecked: '<span class="badge unchecked">! Unchecked</span> ',
};

export function gist({ verdict, certified, gist }: Pick<CheckExplanation, "verdict" | "certified" | "gist">): string {
  const standing = certified ? "checked" : "unchecked";
  const badge = typeof certified === "boolean" ? badges[standing] : "";
  const heap = verdict === "invalid" ? "counterexample" : verdict === "sat" ? "model" : undefined;
  const ofHeap = badge && heap && `the checker has ${certified ? "" : "not "}confirmed the ${heap}`;
  // The badge has said it.
  const clause = (badge ? gist?.replace(new RegExp(`; ${standing}$`), "") : gist) ?? ofHeap;
  const words = badge + (clause ? prose(`${capitalised(clause)}.`) : "");
  return words && `<p class="gist">${words}</p>`;
}

/** A formula breaks between its atoms, and not between their arguments. */
function mathematics(text: string): string {
  return prose(text.replace(/`[^`]+`/g, (formula) => formula.replaceAll(", ", ",\u00a0")));
}

export function proof(outline: Outline): string {
  const positions = new Map(citedRules(outline).map((rule, position) => [rule, position]));
  const fold = (summary: string, body: string): string =>
    `<details${outline.long ? "" : " open"}><summary>${summary}</summary>${body}</details>`;
  const step = ({ text, rule, lines }: ProofLine): string => {
    const sentence = mathematics(text) + (rule ? ` ${ruleLink(rule, positions.get(rule))}` : "");
    return `<li>${lines.length === 0 ? sentence : fold(sentence, steps(lines))}</li>`;
  };
  const steps = (lines: ProofLine[]): string => `<ol>${lines.map(step).join("")}</ol>`;

  const lemmas = outline.lemmas.map(({ name, text, lines }) => {
    const statement = `<strong>${escape(name)}.</strong> ${mathematics(text)}`;
    return `<section class="proof">${fold(statement, steps(lines))}</section>`;
  });
  const heading = lemmas.length === 0 ? "" : "<strong>The check.</strong>";
  return `${lemmas.join("")}<section class="proof">${heading}${steps(outline.lines)}</section>`;
}

function ruleLink({ uri, range }: Location, position: number | undefined): string {
  const query = encodeURIComponent(JSON.stringify([position]));
  const place = escape(`${unescape(uri.slice(uri.lastIndexOf("/") + 1))}:${range.start.line + 1}`);
  return `<a class="rule" href="command:${ruleCommand}?${query}" title="Go to the rule at ${place}">${place}</a>`;
}
