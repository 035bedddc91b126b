import assert from "node:assert/strict";
import { test } from "node:test";
import { morePressing, shownState, summarise } from "../../src/states";

test("the summary counts each state, the most pressing first", () => {
  assert.equal(summarise(["holds", "running", "holds", "fails"]), "1 fails, 1 running, 2 hold");
  assert.equal(summarise([]), "no checks");
});

test("a line holds only if all its checks do", () => {
  assert.equal(morePressing("holds", "pending"), "pending");
  assert.equal(morePressing("fails", "undecided"), "fails");
});

test("a vacuous entailment is counted apart, and outranks a tick", () => {
  const checks = [{ state: "holds", vacuous: true }, { state: "holds" }, { state: "fails", vacuous: true }] as const;
  assert.equal(summarise(checks.map(shownState)), "1 fails, 1 vacuous, 1 holds");
  assert.equal(morePressing("holds", "vacuous"), "vacuous");
});
