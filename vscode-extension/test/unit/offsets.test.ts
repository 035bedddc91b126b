import assert from "node:assert/strict";
import { test } from "node:test";
import { followChanges, followSpan } from "../../src/offsets";

const change = (rangeOffset: number, rangeLength: number, text: string) => ({ rangeOffset, rangeLength, text });

test("an offset moves with the text before it, and not with the text after it", () => {
  assert.equal(followChanges(10, [change(11, 0, "abc")]), 10);
  assert.equal(followChanges(10, [change(10, 0, "abc")]), 13);
  assert.equal(followChanges(10, [change(6, 4, "")]), 6);
  assert.equal(followChanges(10, [change(20, 1, ""), change(0, 0, "ab")]), 12);
});

test("a span moves and grows with its text, and does not pass to other text", () => {
  const span = { start: 10, end: 20 };
  assert.deepEqual(followSpan(span, [change(21, 3, ""), change(10, 0, "ab")]), { start: 12, end: 22 });
  assert.deepEqual(followSpan(span, [change(20, 0, "abc"), change(10, 2, "a")]), { start: 10, end: 22 });
  assert.deepEqual(followSpan(span, [change(15, 10, "")]), { start: 10, end: 15 });
  for (const deletion of [change(10, 11, ""), change(10, 10, "another item"), change(5, 8, "")])
    assert.equal(followSpan(span, [deletion, change(0, 0, "a")]), undefined);
});

test("an offset stays inside the text that replaces it", () => {
  assert.equal(followChanges(10, [change(5, 10, "a longer piece of text")]), 10);
  assert.equal(followChanges(10, [change(5, 10, "ab")]), 6);
  assert.equal(followChanges(10, [change(5, 10, "")]), 5);
});
