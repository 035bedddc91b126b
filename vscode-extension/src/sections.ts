// The parts of an explanation, as HTML.
import { capitalised, code, escape, image, prose } from "./html";
import { gist, proof } from "./proof";
import type { Aliasing, CheckExplanation, Explanation, Picture, PredicateExplanation } from "./protocol";
import { shownState } from "./states";

/** A longer list starts folded. */
const longestOpenList = 8;

const verdictWords: Record<CheckExplanation["verdict"], string> = {
  valid: "Valid",
  invalid: "Invalid",
  sat: "Satisfiable",
  unsat: "Unsatisfiable",
  unknown: "Unknown",
};

export function sections(explanation: Explanation): string {
  if (!("source" in explanation)) {
    const { svg, text } = explanation;
    return `${svg === null ? "" : gallery([{ svg, text: "The heap" }])}<pre class="drawing">${escape(text)}</pre>`;
  }
  return [
    `<pre>${escape(explanation.source)}</pre>`,
    ...(explanation.kind === "check" ? checkSections(explanation) : predicateSections(explanation)),
    ...explanation.notes.map((note) => `<p class="note">${prose(note)}</p>`),
  ].join("");
}

function checkSections(check: CheckExplanation): string[] {
  const noun = check.verdict === "invalid" ? "counterexample" : "model";
  return [
    verdict(check),
    gist(check),
    section("Proof", check.outline ? proof(check.outline) : ""),
    section(`A ${noun}`, gallery(check.pictures)),
    section("Lemmas of the proof", list(check.lemmas?.map(code) ?? [])),
    section("What would mend it", list(advice(check))),
    section(`Aliasing with a ${noun}`, aliasings(check.aliasings, check.aliasing_condition)),
  ];
}

function advice(check: CheckExplanation): string[] {
  if (check.advice) return check.advice.map(prose);
  return [
    check.frame === null ? [] : [`Add ${code(check.frame)}, which is left over, to the right side.`],
    check.missing === null ? [] : [`Add ${code(check.missing)}, which is missing, to the left side.`],
  ].flat();
}

function verdict(check: CheckExplanation): string {
  if (check.state === "pending" || check.state === "running") return `<p>This check has not ended.</p>`;
  const word = `<strong class="${escape(shownState(check))}">${verdictWords[check.verdict]}</strong>`;
  const { cause, direction } = check;
  const way = direction ? ` from ${escape(direction.replaceAll("-", " "))}` : "";
  const condition = cause && cause.relation !== "always" ? prose(` ${cause.relation} ${cause.condition}`) : "";
  const claim = check.as_claimed === null ? "" : check.as_claimed ? ", as claimed" : ", against the claim";
  const assumed = direction === "right-to-left" ? "right" : "left";
  const details = [
    check.sentence,
    check.reason,
    cause?.relation === "always" && `every model of the ${assumed} side is a counterexample`,
    check.vacuous && "this is only because the left side has no model",
  ];
  const sentences = details.flatMap((clause) => (clause ? prose(`${capitalised(clause)}.`) : []));
  return `<p>${[`${word}${way}${condition}${claim}.`, ...sentences].join(" ")}</p>`;
}

function predicateSections(predicate: PredicateExplanation): string[] {
  type Fact = "progress" | "connectivity" | "established" | "satisfiable" | "acyclic" | "garbage_free";
  const answer = (name: Fact): string => {
    if (predicate.rewritten.includes(name)) return "no, but the solver rewrites this by itself";
    return predicate[name] === null ? "unknown" : predicate[name] ? "yes" : "no";
  };
  const facts = [
    `Progress: ${answer("progress")}`,
    `Connectivity: ${answer("connectivity")}`,
    `Establishment: ${answer("established")}`,
    `Satisfiable: ${answer("satisfiable")}`,
  ];
  if (predicate.always_allocated)
    facts.push(`Always allocates: ${predicate.always_allocated.map(code).join(", ") || "no parameter"}`);
  if (predicate.invariant?.length) facts.push(`Always holds: ${predicate.invariant.map(code).join(", ")}`);
  if (predicate.satisfiable && predicate.acyclic !== undefined)
    facts.push(`Acyclic: ${answer("acyclic")}`, `Free of garbage: ${answer("garbage_free")}`);
  return [
    predicate.documentation === null ? "" : `<p>${prose(predicate.documentation)}</p>`,
    section(predicate.pictures.length > 1 ? "Examples" : "An example", gallery(predicate.pictures)),
    section("Conditions", list(facts)),
    section("Aliasing that it allows", aliasings(predicate.aliasings, null)),
    section("Types", types(predicate.types ?? [])),
  ];
}

function types(groups: NonNullable<PredicateExplanation["types"]>): string {
  const count = groups.reduce((sum, group) => sum + group.types.length, 0);
  if (count === 0) return "";
  const legend =
    `<p>It has ${counted(count, "type")}. Each is a <code>*</code> of chunks, the parts of a heap between named ` +
    `locations. A chunk, in braces, satisfies each of its formulas.</p>`;
  const folded = groups.map(({ aliasing, types }) =>
    fold(`${counted(types.length, "type")} with ${equalities(aliasing)}`, types.map(code), count),
  );
  return legend + folded.join("");
}

function aliasings(all: Aliasing[] | null, formula: string | null): string {
  if (!all?.length) return "";
  const items = all.toSorted((one, other) => other.length - one.length).map(equalities);
  const heading = `${counted(all.length, "aliasing constraint")}, in which what is not said to be equal differs`;
  if (formula === null || all.length === 1) return fold(heading, items, all.length);
  const summary = `Any that the check allows${formula === "emp" ? "" : `, if ${code(formula)}`}.`;
  return `<p>${summary}</p>${fold(heading, items, Infinity)}`;
}

function equalities(aliasing: Aliasing): string {
  const equal = aliasing.filter((terms) => terms.length > 1).map((terms) => terms.join(" = "));
  return equal.length === 0 ? "all variables different" : code(equal.join(", "));
}

function gallery(pictures: Picture[]): string {
  const images = pictures.map(({ svg, text }) => image(svg, text));
  return images.length === 0 ? "" : `<div class="gallery">${images.join("")}</div>`;
}

function section(heading: string, body: string): string {
  return body && `<h2>${heading}</h2>${body}`;
}

/** `length` counts the items of all lists that open or fold together. */
function fold(heading: string, items: string[], length: number): string {
  return `<details${length > longestOpenList ? "" : " open"}><summary>${heading}</summary>${list(items)}</details>`;
}

function list(items: string[]): string {
  return items.length === 0 ? "" : `<ul>${items.map((item) => `<li>${item}</li>`).join("")}</ul>`;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
