// Finds the server, and says what to do when it does not run.
import { execFile } from "node:child_process";
import * as os from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

export interface Executable {
  command: string;
  bundled: boolean;
}

export interface Surroundings {
  setting: string;
  trusted: boolean;
  extensionFolder: string;
  workspaceFolder: string | undefined;
}

export const executableName = process.platform === "win32" ? "sid.exe" : "sid";

export function chooseExecutable({ setting, trusted, extensionFolder, workspaceFolder }: Surroundings): Executable {
  // Even the user's own setting could be a relative path, and so name a file of the workspace.
  const chosen = trusted ? setting.trim() : "";
  if (chosen === "") return { command: path.join(extensionFolder, "server", executableName), bundled: true };
  if (/^~[/\\]/.test(chosen)) return { command: path.join(os.homedir(), chosen.slice(2)), bundled: false };
  const isName = path.basename(chosen) === chosen;
  return { command: isName ? chosen : path.resolve(workspaceFolder ?? os.homedir(), chosen), bundled: false };
}

/** Why the executable cannot serve and what would mend that, or nothing if it can. */
export async function diagnose({ command, bundled }: Executable): Promise<string | undefined> {
  const fault = await findFault(command);
  if (fault === undefined) return undefined;
  return bundled
    ? `The bundled sid server ${fault}. Install the package for ${process.platform}-${process.arch}, ` +
        "or build sid and set sid.server.path to it."
    : `The sid server "${command}" ${fault}. Correct sid.server.path, or clear it to use the bundled server.`;
}

async function findFault(command: string): Promise<string | undefined> {
  try {
    const { stdout } = await promisify(execFile)(command, ["--version"], { timeout: 20_000 });
    return stdout.startsWith("sid ") ? undefined : "is some other program";
  } catch (error) {
    const { code, killed, stderr } = error as { code?: string | number; killed?: boolean; stderr?: string };
    if (code === "ENOENT") return "was not found";
    if (code === "EACCES") return "is not executable";
    if (killed) return "does not answer";
    return `does not run (${stderr?.trim().split("\n")[0] || `error ${code ?? "unknown"}`})`;
  }
}
