import assert from "node:assert/strict";
import type { Locator } from "playwright-core";
import { lists, stepsIn } from "./steps";
import { eventually, Workbench } from "./workbench";

const problem = `(set-logic QF_SHLS)
(declare-sort Loc 0)
(declare-datatypes ((Cell 0)) (((cell (next Loc)))))
(declare-heap (Loc Cell))
(declare-const x Loc)
(set-info :status sat)
(assert (pto x (cell x)))
(check-sat)
`;
const workbench = new Workbench({ files: { "lists.sid": lists, "problem.smt2": problem } });
const step = stepsIn(workbench);

async function expectPicture(parent: Locator) {
  await eventually(async () => {
    assert.ok(await parent.locator("img").evaluate((image: HTMLImageElement) => image.naturalWidth > 20));
  });
}

async function expectWholePicture(hover: Locator): Promise<void> {
  await expectPicture(hover);
  await eventually(async () => {
    const [box, picture] = [await hover.boundingBox(), await hover.locator("img").boundingBox()];
    assert.ok(box && picture);
    assert.ok(picture.y + picture.height <= box.y + box.height && picture.x + picture.width <= box.x + box.width);
  });
}

step("the dangling variable has a squiggle", async () => {
  await workbench.open("lists.sid");
  await eventually(async () => {
    const squiggle = await workbench.page.locator(".squiggly-warning").first().boundingBox();
    // With its bracket, to tell it from the inlay hint.
    const variable = await workbench.boxOf("dangling)");
    assert.ok(squiggle);
    for (const side of ["x", "y", "width"] as const) assert.ok(Math.abs(squiggle[side] - variable[side]) < 12, side);
  });
});

step("each check has a mark, and the status bar counts them", async () => {
  await workbench.expectMarks("fails", "holds");
  await workbench.expectStatus("sid: 1 fails, 1 holds");
});

step("the cause stands beside the failed check", async () => {
  await eventually(async () => {
    const [cause, ...others] = await workbench.causes();
    assert.ok(cause?.startsWith("invalid") && cause.length > "invalid".length && others.length === 0, cause);
  });
});

step("the hover of the failed check says the verdict once, and shows its whole picture", async () => {
  const hover = await workbench.hover("two_cells", "counterexample");
  await expectWholePicture(hover);
  assert.equal((await hover.innerText()).match(/invalid/g)?.length, 1);
  await workbench.page.keyboard.press("Escape");
});

step("the hover of a predicate shows its whole picture", async () => {
  await expectWholePicture(await workbench.hover("ls(x, y)", "Progress"));
  await workbench.page.keyboard.press("Escape");
});

step("the first lens of a predicate shows its examples", async () => {
  await workbench.page.locator(".codelens-decoration a").first().click();
  await workbench.expectPanel(/Examples/);
  assert.ok((await workbench.panel.locator("img").count()) > 2);
});

step("the lens of a predicate shows its types", async () => {
  await workbench.page.locator(".codelens-decoration a", { hasText: "types" }).first().click();
  await workbench.expectPanel(/It has \d+ types/);
});

step("Explain shows the counterexample beside the text", async () => {
  await workbench.click("two_cells");
  await workbench.run("sid: Explain");
  await workbench.expectPanel(/two_cells.*Invalid/s);
  await expectPicture(workbench.panel);
  // The policy lets our style through.
  assert.equal(
    await workbench.panel
      .locator("pre")
      .first()
      .evaluate((text) => getComputedStyle(text).whiteSpace),
    "pre-wrap",
  );
});

step("the panel follows the cursor, until it is pinned", async () => {
  await workbench.click("leaky");
  await workbench.expectPanel(/leaky\(x\).*Establishment: no/s);
  // A call in a check counts as the check.
  await workbench.click("ls(a, c)");
  await workbench.expectPanel(/two_cells.*Invalid/s);
  await workbench.panel.getByRole("link", { name: "Pin", exact: true }).click();
  await workbench.expectPanel(/Unpin/);
  // The next step moves the cursor, and finds the panel as it is.
});

step("marks are faded until the server answers an edit", async () => {
  const [server, ...others] = workbench.serverProcesses();
  assert.ok(server !== undefined && others.length === 0);
  process.kill(server, "SIGSTOP");
  try {
    await workbench.click("leaky");
    await workbench.page.keyboard.type("# two more lines\n\n");
    await workbench.expectMarks("fails (stale)", "holds (stale)");
    await eventually(async () => {
      assert.equal(await workbench.panel.getAttribute("class"), "stale");
    });
  } finally {
    process.kill(server, "SIGCONT");
  }
  await workbench.expectMarks("fails", "holds");
  await workbench.expectPanel(/two_cells.*Invalid/s);
});

step("the fix turns the mark to holds, and the panel follows", async () => {
  await workbench.click("two_cells");
  await eventually(async () => {
    await workbench.page.keyboard.press("Escape");
    await workbench.page.keyboard.press("Control+.");
    await workbench.page
      .locator(".action-widget .monaco-list-row.focused", { hasText: "!=" })
      .waitFor({ timeout: 5000 });
  });
  await workbench.page.locator(".action-widget .monaco-list-row", { hasText: "|/=" }).waitFor();
  await workbench.page.keyboard.press("Enter");
  await workbench.expectMarks("holds", "holds");
  await workbench.expectStatus("sid: 2 hold");
  await workbench.expectPanel(/two_cells.*Valid/s);
  assert.deepEqual(await workbench.causes(), []);
});

step("an unpinned panel follows the cursor again", async () => {
  await workbench.click("leaky");
  await workbench.run("sid: Unpin the Panel");
  await workbench.expectPanel(/leaky\(x\)/);
});

step("a setting applies without a restart", async () => {
  const before = workbench.serverProcesses();
  await workbench.page.locator(".squiggly-error").waitFor({ state: "detached" });
  await workbench.enable("sid.strict");
  await workbench.page.locator(".squiggly-error").first().waitFor();
  assert.deepEqual(workbench.serverProcesses(), before);
});

step("a restart leaves one new server", async () => {
  const [old] = workbench.serverProcesses();
  await workbench.run("sid: Restart Server");
  await eventually(() => {
    const now = workbench.serverProcesses();
    assert.ok(now.length === 1 && now[0] !== old);
  });
  await workbench.expectMarks("holds", "holds");
  // The lenses move the lines when they come back, and the next step clicks on one of those.
  await workbench.page.locator(".codelens-decoration a", { hasText: "Explain" }).nth(1).waitFor();
});

step("commenting a check out takes its mark away", async () => {
  await workbench.click("two_cells");
  await workbench.page.keyboard.press("Control+/");
  await workbench.boxOf("# check two_cells");
  await workbench.expectMarks("holds");
});

step("a vacuous entailment has its own mark and count", async () => {
  await workbench.page.keyboard.press("Control+End");
  await workbench.page.keyboard.insertText("check a -> b * a -> c |= emp;\n");
  await workbench.expectMarks("holds", "vacuous");
  await workbench.expectStatus("sid: 1 vacuous, 1 holds");
});

step("snippets are offered at the start of an item, and not in a formula", async () => {
  const { keyboard } = workbench.page;
  const offers = workbench.page.locator(".suggest-widget.visible .monaco-list-row");
  await keyboard.insertText("check sat l");
  await keyboard.press("Control+Space");
  await offers.filter({ hasText: "leaky" }).waitFor();
  assert.equal(await offers.filter({ hasText: "list" }).count(), 0);
  await keyboard.press("Escape");
  await keyboard.insertText("s(a, b);\ntre");
  await keyboard.press("Control+Space");
  await offers.filter({ hasText: "A binary tree" }).click();
  await workbench.boxOf("root == nil");
  await keyboard.press("Escape");
});

step("SMT-LIB is checked only once the user opts in", async () => {
  await workbench.open("problem.smt2");
  await workbench.page.locator(".statusbar-item", { hasText: "sid:" }).waitFor({ state: "hidden" });
  await workbench.expectMarks();
  await workbench.enable("sid.smt2.enable");
  await workbench.expectMarks("holds");
});

step("the solver's log reaches the output channel", async () => {
  await workbench.set("sid.server.log", "info");
  await workbench.expectMarks("holds");
  await workbench.run("sid: Show Server Log");
  await workbench.page.locator(".output-view .view-line", { hasText: "INFO" }).first().waitFor();
  await workbench.run("View: Toggle Panel Visibility");
});

step("the walkthrough opens its example in an untitled buffer", async () => {
  await workbench.run("View: Join All Editor Groups");
  await workbench.run("Welcome: Open Walkthrough");
  await workbench.page.locator(".quick-input-list .monaco-list-row", { hasText: "Get Started with sid" }).click();
  await workbench.page.locator(".getting-started-step .monaco-button", { hasText: "Open an Example" }).click();
  await workbench.page.locator(".monaco-editor[data-uri^='untitled:']").waitFor();
  await workbench.expectMarks("holds", "holds", "fails", "fails");
});
