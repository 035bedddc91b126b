// Leaves one .vsix in this folder, with this platform's sid inside. SID_BINARY names a ready-made one.
import { createVSIX } from "@vscode/vsce";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import packageLock from "../package-lock.json";
import { executableName } from "../src/executable";

function buildServer(): string {
  const messages = execFileSync(
    "cargo",
    ["build", "--release", "--locked", "--package", "sid-lsp", "--message-format", "json-render-diagnostics"],
    { cwd: "..", encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: Infinity },
  );
  const executable = messages
    .trim()
    .split("\n")
    .map((line) => (JSON.parse(line) as { executable?: string | null }).executable)
    .find((file) => file && path.basename(file) === executableName);
  if (!executable) throw new Error("cargo built no sid executable");
  return executable;
}

/** The licences of the npm packages that the bundle contains. */
function notices(): string {
  return Object.entries(packageLock.packages)
    .filter(([folder, entry]) => folder !== "" && !("dev" in entry))
    .flatMap(([folder]) =>
      fs
        .readdirSync(folder)
        .filter((file) => /^licen[cs]e/i.test(file))
        .map((file) => `${path.basename(folder)}\n\n${fs.readFileSync(path.join(folder, file), "utf8")}`),
    )
    .join("\n\n");
}

function vsceTarget(): string {
  const platform = fs.existsSync("/etc/alpine-release") ? "alpine" : process.platform;
  return `${platform}-${process.arch === "arm" ? "armhf" : process.arch}`;
}

async function main(): Promise<void> {
  const server = process.env.SID_BINARY || buildServer();
  fs.rmSync("server", { recursive: true, force: true });
  fs.mkdirSync("server");
  fs.copyFileSync(server, path.join("server", executableName));
  fs.copyFileSync("../LICENSE", "LICENSE");
  fs.writeFileSync("dist/third-party-notices.txt", notices());
  for (const old of fs.readdirSync(".").filter((file) => file.endsWith(".vsix"))) fs.rmSync(old);
  await createVSIX({ target: vsceTarget(), dependencies: false, allowMissingRepository: true });
}

void main();
