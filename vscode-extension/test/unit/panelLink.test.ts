import assert from "node:assert/strict";
import { test } from "node:test";
import { withPanelLink } from "../../src/panelLink";

const target = { uri: "file:///my%20proofs%20(old)/$&.sid", position: { line: 2, character: 7 } };
const image = "(data:image/svg+xml;base64,AAAA)";

test("the link stands beside the picture, and names the place of the hover", () => {
  const linked = withPanelLink(`Before\n\n![the heap]${image} A model\n\nAfter`, target);
  const query = /A model · \[.*\]\(command:sid\.showExamples\?([^ ()]*) ".*"\)\n\nAfter$/.exec(linked)?.[1] ?? "";
  // VS Code decodes it once as a part of a URI, and once more as arguments.
  assert.deepEqual(JSON.parse(decodeURIComponent(decodeURIComponent(query))), [target]);
});

test("a hover gets no link if the panel does not have its picture", () => {
  for (const markdown of ["**valid**", `![a model of the subformula]${image} A model`])
    assert.equal(withPanelLink(markdown, target), markdown);
});
