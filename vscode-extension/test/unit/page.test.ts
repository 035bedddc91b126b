import assert from "node:assert/strict";
import { test } from "node:test";
import { explanationPage, messagePage } from "../../src/page";

test("markup in the user's text stays text", () => {
  const markup = '<b title="x">&amp;</b>';
  for (const html of [explanationPage({ title: markup, text: markup, svg: markup }, false), messagePage(markup)]) {
    assert.doesNotMatch(html, /<b |&amp;/);
    assert.match(html, /&#60;b title=&#34;x&#34;&#62;&#38;amp;/);
  }
});

test("the policy allows only our style and inline images", () => {
  assert.match(
    messagePage(""),
    /content="default-src 'none'; img-src data:; style-src 'sha256-[^' ]+'; base-uri 'none'/,
  );
});

test("prose, formulas and drawings are set apart", () => {
  const html = explanationPage({ title: "", text: "invalid when `a = c`\n\n  emp\n\n  [a] ──▶ nil", svg: null }, false);
  assert.ok(
    html.includes('<p>invalid when <code>a = c</code></p><pre>  emp</pre><pre class="drawing">  [a] ──▶ nil</pre>'),
  );
});

test("the picture follows the words that introduce it", () => {
  const html = explanationPage({ title: "", text: "invalid\n\nWith 2 cells:\n\n  [a]", svg: "<svg/>" }, false);
  assert.match(html, /With 2 cells:<\/p><img [^>]*><pre>/);
});
