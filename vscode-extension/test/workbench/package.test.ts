import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import manifest from "../../package.json";
import { packageFile } from "./workbench";

test("the package holds the server and fewer than 40 files", () => {
  const files = execFileSync("unzip", ["-Z1", packageFile()], { encoding: "utf8" }).trim().split("\n");
  assert.ok(files.includes("extension/server/sid"));
  assert.ok(files.length < 40, files.join("\n"));
});

test("the extension has the version of its server", () => {
  assert.equal(execFileSync("server/sid", ["--version"], { encoding: "utf8" }).trim(), `sid ${manifest.version}`);
});
