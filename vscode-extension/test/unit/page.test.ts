import assert from "node:assert/strict";
import { test } from "node:test";
import { explanationPage, messagePage } from "../../src/page";
import type { CheckExplanation, PredicateExplanation } from "../../src/protocol";

const following = { stale: false, pinned: false };
const parts = { title: "", text: "the prose", source: "", pictures: [], aliasings: null, notes: [] };
const check: CheckExplanation = {
  ...parts,
  kind: "check",
  state: "fails",
  verdict: "invalid",
  vacuous: false,
  as_claimed: false,
  cause: null,
  sentence: null,
  frame: null,
  missing: null,
  aliasing_condition: null,
};
const predicate: PredicateExplanation = {
  ...parts,
  kind: "predicate",
  documentation: null,
  progress: false,
  connectivity: true,
  established: null,
  satisfiable: true,
  rewritten: ["progress"],
  always_allocated: [],
  types: null,
};

test("markup in the user's text stays text", () => {
  const markup = '<b title="x">&amp;</b>';
  const aliasing = [[markup, markup]];
  const marked = {
    title: markup,
    source: markup,
    pictures: [{ svg: markup, text: markup }],
    aliasings: [aliasing, aliasing],
    notes: [markup],
  };
  const explanations = [
    { ...check, ...marked, sentence: markup, frame: markup, missing: markup, aliasing_condition: markup },
    {
      ...check,
      advice: [markup],
      lemmas: [markup],
      reason: markup,
      cause: { relation: "when" as const, condition: markup },
    },
    {
      ...predicate,
      ...marked,
      documentation: markup,
      always_allocated: [markup],
      invariant: [markup],
      types: [{ aliasing, types: [markup] }],
    },
    { title: markup, text: markup, svg: markup },
  ];
  for (const html of [...explanations.map((it) => explanationPage(it, following)), messagePage(markup, following)]) {
    assert.doesNotMatch(html, /<b |&amp;/);
    assert.match(html, /&#60;b title=&#34;x&#34;&#62;&#38;amp;/);
  }
});

test("the policy allows only our style and inline images", () => {
  assert.match(
    messagePage("", following),
    /content="default-src 'none'; img-src data:; style-src 'sha256-[^' ]+'; base-uri 'none'/,
  );
});

test("a failed check is told from its parts, in order", () => {
  const html = explanationPage(
    {
      ...check,
      cause: { relation: "only when", condition: "`j != nil`" },
      sentence: "the cell `j` is left over",
      pictures: [{ svg: "<svg/>", text: "[j]" }],
      frame: "list(j)",
      aliasings: [[["j"], ["nil"]]],
    },
    following,
  );
  assert.match(
    html,
    /Invalid<.* only when <code>j != nil<.*against the claim.*The cell <code>j<.*<img alt="\[j\]".*<code>list\(j\)<.*right side.*all variables different/,
  );
  assert.doesNotMatch(html, /the prose|left side/);
});

test("a vacuous entailment is not drawn as one that holds", () => {
  const html = explanationPage(
    { ...check, state: "holds", verdict: "valid", as_claimed: true, vacuous: true },
    following,
  );
  assert.match(html, /<strong class="vacuous">Valid<.*left side has no model/);
});

test("a condition that is not known is not denied", () => {
  assert.match(explanationPage(predicate, following), /Progress: no, but.*Connectivity: yes.*Establishment: unknown/);
});

test("what holds of all models is told, where the server says it", () => {
  const html = explanationPage({ ...predicate, acyclic: true, garbage_free: null, invariant: ["n >= 0"] }, following);
  assert.match(html, /Always holds: <code>n &#62;= 0<.*Acyclic: yes.*Free of garbage: unknown/);
  assert.doesNotMatch(explanationPage(predicate, following), /Always holds|Acyclic/);
});

test("a proof lists its lemmas", () => {
  const html = explanationPage({ ...check, state: "holds", verdict: "valid", lemmas: ["p(x, n) |= q(x)"] }, following);
  assert.match(html, /Lemmas of the proof.*<code>p\(x, n\) \|= q\(x\)</);
});

test("many types start folded", () => {
  const withTypes = (count: number): string =>
    explanationPage({ ...predicate, types: [{ aliasing: [], types: Array<string>(count).fill("emp") }] }, following);
  assert.match(withTypes(2), /<details open><summary>2 types/);
  assert.match(withTypes(30), /<details><summary>30 types/);
});

test("the text of an older server is shown as it is", () => {
  assert.match(explanationPage({ title: "", text: "the prose", svg: null }, following), /the prose<\/pre>/);
});

test("the server's advice takes the place of the sentences on what is left over or missing", () => {
  const unbalanced = { ...check, frame: "a -> b", missing: "a = nil" };
  const page = (advice?: string[]) => explanationPage({ ...unbalanced, ...(advice && { advice }) }, following);
  assert.match(page(), /What would mend it.*left over.*missing/);
  assert.match(
    page(["Pass `a`", "Add `b`"]),
    /mend it<\/h2><ul><li>Pass <code>a<\/code><\/li><li>Add <code>b<\/code><\/li><\/ul>/,
  );
  assert.doesNotMatch(page([]), /mend it|left over|missing/);
});

test("a wide picture shrinks only as far as it can be read", () => {
  const pictures = [{ svg: '<svg xmlns="http://www.w3.org/2000/svg" width="1090" height="80"></svg>', text: "" }];
  assert.match(explanationPage({ ...check, pictures }, following), /<svg width="892" height="0">/);
});
