import assert from "node:assert/strict";
import * as os from "node:os";
import * as path from "node:path";
import { test } from "node:test";
import { chooseExecutable, diagnose } from "../../src/executable";

const choose = (setting: string, trusted = true) =>
  chooseExecutable({ setting, trusted, extensionFolder: "/extension", workspaceFolder: "/project" }).command;

test("the setting overrides the bundled server", () => {
  assert.equal(choose(" "), "/extension/server/sid");
  assert.equal(choose("/opt/sid"), "/opt/sid");
  assert.equal(choose("sid"), "sid");
  assert.equal(choose("target/sid"), "/project/target/sid");
  assert.equal(choose("~/bin/sid"), path.join(os.homedir(), "bin/sid"));
});

test("an untrusted workspace gets the bundled server", () => {
  assert.equal(choose("./sid", false), "/extension/server/sid");
});

test("a server that cannot run is named, with the cause and the remedy", async () => {
  const problem = async (command: string, bundled = false) => (await diagnose({ command, bundled })) ?? "";
  assert.match(await problem("/missing/sid"), /"\/missing\/sid" was not found\. Correct sid\.server\.path/);
  assert.match(await problem(__filename), /is not executable/);
  assert.match(await problem(process.execPath), /is some other program/);
  assert.match(await problem("/missing/sid", true), /bundled.*Install the package for/);
});
