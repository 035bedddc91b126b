import { lists, stepsIn } from "./steps";
import { Workbench } from "./workbench";

const workbench = new Workbench({
  files: { "lists.sid": lists, ".vscode/settings.json": JSON.stringify({ "sid.server.path": "./missing/sid" }) },
  trusted: false,
});
const step = stepsIn(workbench);

step("an untrusted workspace gets the bundled server, whatever it sets", async () => {
  await workbench.open("lists.sid");
  await workbench.expectStatus("Restricted Mode");
  await workbench.expectMarks("fails", "holds");
});

step("once it is trusted, its setting is obeyed, and a missing server gets advice", async () => {
  await workbench.run("Workspaces: Manage Workspace Trust");
  await workbench.page.getByRole("button", { name: /^Trust(,|$)/ }).click();
  await workbench.page
    .locator(".notification-toast", { hasText: /was not found. Correct sid.server.path/ })
    .first()
    .waitFor();
  await workbench.open("lists.sid");
  await workbench.expectStatus("sid: not running");
  await workbench.expectMarks();
});
