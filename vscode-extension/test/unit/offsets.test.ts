import assert from "node:assert/strict";
import { test } from "node:test";
import { followChanges } from "../../src/offsets";

const change = (rangeOffset: number, rangeLength: number, text: string) => ({ rangeOffset, rangeLength, text });

test("an offset moves with the text before it, and not with the text after it", () => {
  assert.equal(followChanges(10, [change(11, 0, "abc")]), 10);
  assert.equal(followChanges(10, [change(10, 0, "abc")]), 13);
  assert.equal(followChanges(10, [change(6, 4, "")]), 6);
  assert.equal(followChanges(10, [change(20, 1, ""), change(0, 0, "ab")]), 12);
});

test("an offset stays inside the text that replaces it", () => {
  assert.equal(followChanges(10, [change(5, 10, "a longer piece of text")]), 10);
  assert.equal(followChanges(10, [change(5, 10, "ab")]), 6);
  assert.equal(followChanges(10, [change(5, 10, "")]), 5);
});
