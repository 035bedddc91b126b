// Takes the manual's screenshots; scripts/screenshots runs it.
import * as fs from "node:fs";
import { eventually, Workbench } from "../test/workbench/workbench";

async function photograph(name: string, theme: string): Promise<void> {
  const workbench = new Workbench({
    files: { "lists.sid": fs.readFileSync("walkthrough/example.sid", "utf8") },
    settings: {
      "workbench.colorTheme": theme,
      "workbench.activityBar.location": "hidden",
      "breadcrumbs.enabled": false,
      "window.commandCenter": false,
      "window.title": "${activeEditorShort}",
      "workbench.layoutControl.enabled": false,
      "editor.hover.above": false,
      "editor.fontFamily": "DejaVu Sans Mono",
    },
    viewport: { width: 960, height: 620 },
    scale: 1.5,
  });
  try {
    await workbench.start();
    await workbench.open("lists.sid");
    await workbench.run("View: Toggle Primary Side Bar Visibility");
    await workbench.expectMarks("holds", "holds", "fails", "fails");
    await workbench.page.locator(".codelens-decoration a", { hasText: "Explain" }).first().waitFor();
    await workbench.page.locator(".tab .monaco-icon-label[class*='monaco-decoration-itemBadge']").waitFor();
    // A hover asks for the fixes only once.
    await eventually(async () => {
      await workbench.page.keyboard.press("Escape");
      const hover = await workbench.hover("|- dlist(x", "counterexample");
      await hover.locator("img").waitFor();
      await hover.getByText("Quick Fix...").waitFor({ timeout: 3000 });
    });
    await workbench.page.screenshot({ path: `../docs/images/vscode-${name}.png`, animations: "disabled" });
  } finally {
    await workbench.stop();
  }
}

async function main(): Promise<void> {
  await photograph("light", "Default Light Modern");
  await photograph("dark", "Default Dark Modern");
}

void main();
