// What must keep up with the user: the panel through edits and reloads, and imports through renamings.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { stepsIn } from "./steps";
import { eventually, Workbench } from "./workbench";

const workbench = new Workbench({
  files: {
    "knots.sid": `record Knot { left, right, parent }
knots(k, above) <= k = nil;
knots(k, above) <= exists l, r. k -> Knot(l, r, above) * knots(l, k) * knots(r, k);
`,
    "proofs.sid": `import "knots.sid";
check orphan: t -> Knot(u, nil, nil) * u -> Knot(nil, nil, nil) |= knots(t, nil);
check spare -> nil |= emp;
check last: emp |= emp;
`,
    "notes.txt": "Nothing to check.\n",
  },
});
const step = stepsIn(workbench);

function fileRow(name: string) {
  return workbench.page.locator(".explorer-folders-view .monaco-list-row", { hasText: name });
}

async function rename(name: string, newName: string): Promise<void> {
  await fileRow(name).click({ button: "right" });
  await workbench.page.keyboard.press("Escape");
  await workbench.page.keyboard.press("F2");
  await workbench.page.locator(".explorer-folders-view input").fill(newName);
  await workbench.page.keyboard.press("Enter");
}

async function deleteAndRestore(text: string, explanation: RegExp): Promise<void> {
  await workbench.click(text);
  await workbench.page.keyboard.press("Control+Shift+K");
  await workbench.expectPanel(/no longer in the file/);
  await workbench.page.keyboard.press("Control+Z");
  await workbench.expectPanel(explanation);
}

step("a hover shows a tree unscaled, and links to the panel", async () => {
  // A single click gives a preview tab.
  await fileRow("proofs.sid").click();
  await workbench.expectMarks("fails", "fails", "holds");
  const hover = await workbench.hover("orphan", "counterexample");
  await eventually(async () => {
    const [shown, natural] = await hover
      .locator("img")
      .evaluate((image: HTMLImageElement) => [image.width, image.naturalWidth]);
    assert.ok(natural && shown === natural);
  });
  await hover.getByText("Open panel").click();
  await hover.waitFor({ state: "hidden" });
  await workbench.expectPanel(/orphan.*Invalid/s);
});

step("the panel outlasts the preview tab of its file", async () => {
  await workbench.click("orphan");
  await fileRow("notes.txt").click();
  await workbench.page.locator(".tab", { hasText: "proofs.sid" }).waitFor({ state: "detached" });
  await workbench.run("sid: Restart Server");
  await workbench.expectPanel(/orphan.*Invalid/s);
  await workbench.open("proofs.sid");
  await workbench.expectMarks("fails", "fails", "holds");
});

step("no other check takes the place of a deleted one, which comes back with its line", async () => {
  await workbench.click("spare");
  await workbench.expectPanel(/spare -> nil.*Invalid/s);
  await deleteAndRestore("spare", /spare -> nil.*Invalid/s);
  await workbench.click("orphan");
  await workbench.expectPanel(/orphan.*Invalid/s);
  await workbench.run("sid: Pin the Panel");
  await deleteAndRestore("orphan", /Unpin.*orphan.*Invalid/s);
});

step("the panel follows its check to a new name", async () => {
  await workbench.click("orphan");
  await workbench.page.keyboard.insertText("an_");
  await workbench.expectPanel(/check an_orphan.*Invalid/s);
});

step("Enter after a finished word starts a line, and completes an unfinished one", async () => {
  const { keyboard } = workbench.page;
  const offers = workbench.page.locator(".suggest-widget.visible .monaco-list-row.focused");
  await keyboard.press("Control+End");
  for (const [before, typed, offered] of [
    ["check sat cell -> ", "nil", "nil"],
    ["* ", "emp", "emp"],
    ["* cellar = ", "cell", "cell"],
    ["* cellar != ", "ni", "nil"],
  ] as const) {
    await keyboard.insertText(before);
    await keyboard.type(typed, { delay: 100 });
    await offers.filter({ hasText: offered }).waitFor();
    await keyboard.press("Enter");
  }
  await keyboard.insertText(";\n");
  await keyboard.press("Control+S");
  await eventually(() => {
    const text = fs.readFileSync(path.join(workbench.folder, "proofs.sid"), "utf8");
    assert.ok(text.endsWith("check sat cell -> nil\n* emp\n* cellar = cell\n* cellar != nil;\n"), text);
  });
});

step("renaming an imported file updates the import", async () => {
  await rename("knots.sid", "trees.sid");
  await workbench.page.locator(".monaco-dialog-box .monaco-button", { hasText: "OK" }).click();
  await workbench.boxOf('import "trees.sid";');
  await workbench.run("File: Save All");
  await workbench.expectPanel(/an_orphan.*Invalid/s);
});

step("the panel follows its file to a new name, and is there after a reload", async () => {
  await rename("proofs.sid", "claims.sid");
  await workbench.page.locator(".tab", { hasText: "claims.sid" }).waitFor();
  await workbench.expectPanel(/an_orphan.*Invalid/s);
  await Promise.all([workbench.page.waitForEvent("load"), workbench.run("Developer: Reload Window")]);
  await workbench.expectPanel(/Unpin.*an_orphan.*Invalid/s);
});
