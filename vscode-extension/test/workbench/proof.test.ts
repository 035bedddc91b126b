// A proof in the panel: its gist, its folds, and the way from a step to its rule.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { stepsIn } from "./steps";
import { eventually, Workbench } from "./workbench";

const names = ["proofs.sid", "ropes.sid"];
const workbench = new Workbench({
  files: Object.fromEntries(names.map((name) => [name, fs.readFileSync(`../editors/tests/${name}`, "utf8")])),
});
const step = stepsIn(workbench);

async function expectCursorInRopes(line: number): Promise<void> {
  await workbench.page.locator('.monaco-editor.focused[data-uri$="ropes.sid"]').waitFor();
  await workbench.expectStatus(`Ln ${line},`);
}

step("only a verdict with a checked proof has the badge", async () => {
  await workbench.open("proofs.sid");
  await workbench.expectMarks("holds", "holds", "holds");
  await workbench.click("unproved");
  await workbench.run("sid: Explain");
  await workbench.expectPanel(/Valid.*! Unchecked/s);
  await workbench.click("splice");
  await workbench.expectPanel(/Valid.*\bChecked By induction on rope.*induction hypothesis/s);
});

step("a click leads from a step to its rule in another file", async () => {
  await workbench.panel.getByRole("link", { name: "ropes.sid:2" }).last().click();
  await expectCursorInRopes(2);
});

step("the proof stays for the next step, which the keyboard follows", async () => {
  // Longer than the panel waits before it follows the cursor.
  await workbench.page.waitForTimeout(1500);
  await workbench.expectPanel(/check splice/);
  await workbench.panel.locator("summary", { hasText: "Case" }).first().focus();
  await workbench.page.keyboard.press("Tab");
  await workbench.page.keyboard.press("Enter");
  await expectCursorInRopes(1);
});

step("the panel follows the cursor again, and a long proof starts folded", async () => {
  await workbench.open("proofs.sid");
  await workbench.click("both_ways");
  await workbench.expectPanel(/check both_ways.*Lemma 1\..*Lemma 2\./s);
  assert.doesNotMatch(await workbench.panel.innerText(), /induction hypothesis/);
  await workbench.panel.locator("summary strong").first().click();
  await eventually(async () => {
    assert.match(await workbench.panel.innerText(), /Lemma 1\..*Case.*Lemma 2\./s);
  });
});
