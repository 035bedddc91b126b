import assert from "node:assert/strict";
import { test } from "node:test";
import type { Location } from "vscode-languageclient";
import { citedRules, gist, proof } from "../../src/proof";
import type { Outline, ProofLine } from "../../src/protocol";

function ruleAt(line: number, uri = "file:///proofs/my%20ropes.sid"): Location {
  return { uri, range: { start: { line, character: 0 }, end: { line, character: 9 } } };
}

function line(text: string, rule: Location | null = null, ...lines: ProofLine[]): ProofLine {
  return { text, rule, lines };
}

const outline: Outline = {
  long: false,
  lemmas: [
    {
      name: "Lemma 1",
      text: "`rope(a) |= cord(a)`",
      lines: [line("By induction."), line("Case `a = nil`:", ruleAt(0), line("By rule 1 of `cord`.", ruleAt(4)))],
    },
  ],
  lines: [line("By Lemma 1."), line("By rule 2 of `cord`.", ruleAt(5))],
};

test("a badge says once whether the verdict is checked", () => {
  assert.equal(
    gist({ verdict: "valid", certified: true, gist: "by induction on `rope`; checked" }),
    '<p class="gist"><span class="badge checked">Checked</span> By induction on <code>rope</code>.</p>',
  );
  assert.match(
    gist({ verdict: "valid", certified: false, gist: "by types; unchecked, as time ran out" }),
    /"badge unchecked">! Unchecked<\/span> By types; unchecked, as time ran out\./,
  );
});

test("no words of a gist earn the badge", () => {
  assert.doesNotMatch(gist({ verdict: "valid", certified: false, gist: "by `p`; checked" }), /badge checked/);
  assert.doesNotMatch(gist({ verdict: "valid", certified: null, gist: "by `p`; checked" }), /badge/);
  assert.equal(gist({ verdict: "invalid" }), "");
});

test("the badge of a check with a heap speaks of that heap", () => {
  assert.match(
    gist({ verdict: "invalid", certified: true, gist: null }),
    />Checked<.*has confirmed the counterexample/,
  );
  assert.match(gist({ verdict: "sat", certified: false, gist: null }), /Unchecked<.*has not confirmed the model/);
});

test("a short proof is open, with its lemmas first", () => {
  const html = proof(outline);
  assert.match(html, /Lemma 1\..*rope\(a\).*<details open><summary>Case.*By rule 1.*The check\..*By Lemma 1/);
  assert.doesNotMatch(html, /<details>/);
});

test("a long proof shows the statements of its lemmas, and folds the rest", () => {
  const html = proof({ ...outline, long: true });
  assert.match(html, /<details><summary><strong>Lemma 1\.<\/strong> <code>rope\(a\) \|= cord\(a\)<\/code><\/summary>/);
  assert.doesNotMatch(html, /<details open>/);
});

test("a link holds only the position of its rule among those that the server sent", () => {
  const links = [...proof(outline).matchAll(/href="command:sid\.showCitedRule\?([^"]*)"[^>]*>([^<]*)/g)];
  const followed = links.map(([, query = "", label]) => {
    const [position = -1] = JSON.parse(decodeURIComponent(query)) as number[];
    return [label, citedRules(outline)[position]];
  });
  assert.deepEqual(followed, [
    ["my ropes.sid:1", ruleAt(0)],
    ["my ropes.sid:5", ruleAt(4)],
    ["my ropes.sid:6", ruleAt(5)],
  ]);
});

test("markup in a proof, its gist or a file's name stays text", () => {
  const markup = '"><b title="x">';
  const lines = [line(markup, ruleAt(0, `file:///%zz${encodeURIComponent(markup)}`), line(`\`${markup}\``))];
  const html = proof({ long: false, lemmas: [{ name: markup, text: markup, lines }], lines });
  for (const part of [html, gist({ verdict: "valid", certified: true, gist: markup })]) {
    assert.doesNotMatch(part, /<b /);
    assert.match(part, /&#34;&#62;&#60;b title/);
  }
});
